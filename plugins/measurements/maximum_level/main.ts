import type { Measurement } from '../../../lib/sdk/measurement.d.ts';
import { declareScanning, levelUnitOf, type Scanning, scans } from '../common/scans.ts';

export default {
  title: 'Maximum level',
  description: "Shows a spectrum analyzer's level meter, and finds its highest reading",
  tab: 'Radio',
  icon: 'peak',
  priority: 2,
  setup: (setup) => declareScanning(setup, 10),
  figure: [
    { setting: 'instrument' },
    { setting: 'duration' },
    { setting: 'save_h5' },
    {
      row: ['Level', 'Maximum'].map((title) => ({
        widget: 'meter',
        channels: [title],
        properties: { decimals: 2 },
        height: 110,
      })),
    },
    { widget: 'chart', height: 220 },
  ],

  async run(run) {
    const instrument = await run.instrument(run.settings.instrument);
    const [{ updateLevel, readLevel }, unit] = [instrument.commands, await levelUnitOf(instrument)];
    const [times, levels] = [run.file.log('time', { unit: 's' }), run.file.log('level', { unit })];
    const startedAt = performance.now();
    let maximum = -Infinity;
    run.progress({ help: 'Move the antenna through the field. Stop ends the search and shows the maximum.' });
    for await (const _ of scans(run, instrument, updateLevel)) {
      const [value] = await instrument.numbers(readLevel);
      times.append((performance.now() - startedAt) / 1000);
      levels.append(value);
      if (value > maximum) run.file.set('maximum', (maximum = value), unit);
      const data = Object.entries({ Level: value, Maximum: maximum }).map(([title, level]) => ({
        title,
        unit,
        value: level,
      }));
      run.progress({ message: `Level ${value} ${unit}`, data });
    }
    if (maximum === -Infinity)
      throw new Error('The level meter gave no reading. Check that the instrument is running.');
    return `The maximum is ${maximum} ${unit}.`;
  },
} satisfies Measurement<Scanning>;
