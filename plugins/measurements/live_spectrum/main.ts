import type { Datum, FigurePart, Instrument, Measurement } from '../../../lib/sdk/measurement.d.ts';
import { declareScanning, ifKnown, levelUnitOf, type Scanning, scans } from '../common/scans.ts';

const OWN_SETTINGS: FigurePart[] = ['instrument', 'duration', 'save_h5'].map((setting) => ({ setting }));

/** NaN for what the instrument does not tell. */
const numbersOf = (instrument: Instrument, ...queries: string[]): Promise<number[]> =>
  Promise.all(queries.map(async (query) => parseFloat((await ifKnown(instrument, query)) ?? '')));

async function axisOf(instrument: Instrument, bins: number): Promise<{ start: number; step: number; unit: string }> {
  const { firstFrequency, frequencyStep, center, span } = instrument.commands;
  const [start, step] = await numbersOf(instrument, firstFrequency, frequencyStep);
  if (Number.isFinite(start + step)) return { start, step, unit: 'Hz' };
  const [[middle], [width]] = [await instrument.numbers(`${center}?`), await instrument.numbers(`${span}?`)];
  return { start: middle - width / 2, step: width / Math.max(1, bins - 1), unit: 'Hz' };
}

export default {
  title: 'Live spectrum',
  description: 'Shows every trace that a spectrum analyzer has enabled, and saves the last scan',
  tab: 'Radio',
  icon: 'spectrum',
  priority: 1,
  setup: (setup) => declareScanning(setup, 30),
  figure: [...OWN_SETTINGS, { widget: 'spectrum' }],

  async run(run) {
    const device = run.settings.instrument;
    const instrument = await run.instrument(device);
    const [{ commands }, unit] = [instrument, await levelUnitOf(instrument)];
    const tuning = ['center', 'span', 'rbw', 'traces'].map((name) => ({ setting: `hw/${device}/${name}` }));
    let [count, last]: [number, { axis: { start: number; step: number }; rbw: number; data: Datum[] }?] = [0];
    try {
      for await (const _ of scans(run, instrument, commands.updateSpectrum)) {
        const titles = await run.read<string[]>(`hw/${device}/traces`);
        if (titles.length === 0) throw new Error(`${device} has no trace enabled. Set hw/${device}/traces.`);
        const traces = await Promise.all(titles.map((title) => instrument.numbers(`${commands.readTrace} ${title}`)));
        const axis = await axisOf(instrument, traces[0].length);
        const queries = [commands.rbw, commands.reference_level, commands.level_range].map((command) => `${command}?`);
        const [rbw, reference, range] = await numbersOf(instrument, ...queries);
        const properties = range > 0 && Number.isFinite(reference) ? { automatic: false, reference, range } : undefined;
        last = { axis, rbw, data: titles.map((title, index) => ({ title, unit, value: traces[index], axis })) };
        run.progress({
          message: `Scan ${++count}${rbw > 0 ? `, RBW ${rbw / 1000} kHz` : ''}`,
          data: last.data,
          figure: [...tuning, { widget: 'spectrum', channels: titles, properties, height: 340 }],
        });
      }
    } finally {
      if (last) {
        const { axis, rbw, data } = last;
        run.file.set(
          'frequency',
          (data[0].value as number[]).map((_, bin) => axis.start + bin * axis.step),
          'Hz',
        );
        run.file.set('rbw', rbw, 'Hz');
        for (const { title, value } of data) run.file.set(title, value, unit);
      }
    }
    return { scans: count, traces: last?.data.map(({ title }) => title).join(', ') };
  },
} satisfies Measurement<Scanning>;
