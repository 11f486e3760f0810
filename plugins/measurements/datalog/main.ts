import type { Measurement } from '../../../lib/sdk/measurement.d.ts';

type Settings = { setting: string; log_interval: number; log_duration: number };

export default {
  title: 'Data log',
  description: 'Reads a hardware setting at a steady interval',
  icon: 'clock',
  priority: 4,

  setup({ setting }) {
    setting('setting', {
      type: 'string',
      value: 'hw/bench-supply/current',
      description: 'What is read, as hw/DEVICE/NAME',
    });
    setting('log_interval', { type: 'float', unit: 's', si: true, min: 0.001, value: 0.1 });
    setting('log_duration', { type: 'float', unit: 's', min: 0, value: 10 });
  },

  async run({ settings, read, unitOf, sleep, progress, file }) {
    const { setting: path, log_interval: interval, log_duration: duration } = settings;
    const [title, unit] = [path.split('/').at(-1)!, await unitOf(path)];
    const [times, values] = [file.log('time', { unit: 's' }), file.log('value', { unit })];
    const slots = Math.max(1, Math.ceil(duration / interval - 1e-9));
    const startedAt = performance.now();
    const elapsed = (): number => (performance.now() - startedAt) / 1000;
    let rows = 0;
    // Each read has its slot, counted from the start, so that a late one delays no other.
    for (let slot = 0; slot < slots; slot = Math.max(slot + 1, Math.floor(elapsed() / interval))) {
      if (slot > 0) await sleep(slot * interval - elapsed());
      const [time, answer] = [elapsed(), await read<number | boolean>(path)];
      if (!['number', 'boolean'].includes(typeof answer))
        throw new Error(`${path} is no number, so it cannot be logged.`);
      const value = Number(answer);
      times.append(time);
      values.append(value);
      rows++;
      progress({ fraction: (slot + 1) / slots, message: `${title} ${value} ${unit}`, data: [{ title, unit, value }] });
    }
    return rows === slots ? { rows } : { rows, 'slots missed by slow reads': slots - rows };
  },
} satisfies Measurement<Settings>;
