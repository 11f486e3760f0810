import type { Measurement, Point, Run } from '../../../lib/sdk/measurement.d.ts';

type Settings = {
  setting: string;
  channel: string;
  value_min: number;
  value_max: number;
  value_num: number;
  settle_time: number;
  timeout: number;
};

const MAX_STEPS = 100_000;

/** The first point that was taken from now on, and not just on its way. */
async function nextPoint({ settings, channel }: Run<Settings>): Promise<Point> {
  const now = Date.now() * 1000;
  for await (const point of channel(settings.channel, { timeoutSeconds: settings.timeout })) {
    if (point.values.length > 1) throw new Error(`${settings.channel} has several elements. Choose a scalar channel.`);
    if (point.time >= now) return point;
  }
  throw new Error(`${settings.channel} has ended.`);
}

export default {
  title: 'Sweep',
  description: 'Steps a setting over a range, and records a channel at each step',
  icon: 'sweep',
  priority: 3,

  setup({ setting, link }) {
    setting('setting', {
      type: 'string',
      value: 'hw/bench-supply/voltage',
      description: 'What is stepped. It is set back afterwards',
    });
    setting('channel', {
      type: 'string',
      value: 'bench-supply/instrument/Current',
      description: 'What is recorded, as DEVICE/DECODER/TITLE',
    });
    link({ range: 'value', min: 0, max: 10, num: 11 });
    setting('settle_time', {
      type: 'float',
      unit: 's',
      si: true,
      min: 0,
      value: 0.1,
      description: 'The pause after each step',
    });
    setting('timeout', { type: 'float', unit: 's', min: 0.1, value: 10, description: 'How long to wait for a point' });
  },
  figure: [
    ...['setting', 'channel', 'value_min', 'value_max', 'value_num', 'value_step', 'settle_time', 'save_h5'].map(
      (setting) => ({ setting }),
    ),
    { widget: 'spectrum' },
  ],

  async run(run) {
    const { setting: path, channel, value_min: from, value_max: to, value_num: count, settle_time } = run.settings;
    if (count > MAX_STEPS) throw new Error(`A sweep may have ${MAX_STEPS} steps. Lower value_num.`);
    const [before, unit] = [await run.get(path), await run.unitOf(path)];
    const [steps, readings]: number[][] = [[], []];
    const taken = run.file.log('setting', { unit });
    let recorded: typeof taken | undefined;
    try {
      for (let step = 0; step < count; step++) {
        const value = await run.set(
          path,
          Number((from + ((to - from) * step) / Math.max(1, count - 1)).toPrecision(15)),
        );
        await run.sleep(settle_time);
        const point = await nextPoint(run);
        taken.append(value);
        (recorded ??= run.file.log('channel', { unit: point.unit })).append(point.values[0]);
        steps.push(value);
        readings.push(point.values[0]);
        run.progress({
          fraction: (step + 1) / count,
          message: `${value} ${unit}: ${point.values[0]} ${point.unit}`,
          data: [
            {
              title: channel.split('/').at(-1)!,
              unit: point.unit,
              value: readings,
              axis: { values: [...steps], unit },
            },
          ],
        });
      }
    } finally {
      await run.set(path, before);
    }
    return { steps: count };
  },
} satisfies Measurement<Settings>;
