import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import h5wasm from 'h5wasm/node';
import { Stack } from '../support/stack.ts';
import { percentile, scratch, target, usageOf } from './measure.ts';

const FLOOD = `export default {
  setup: ({ setting }) => setting('rows', { type: 'int' }),
  run({ file, settings }) {
    const rows = file.log('rows', { columns: 2 });
    for (let row = 0; row < settings.rows; row++) rows.append([row, Math.sin(row)]);
  },
};`;

export async function benchMeasurements() {
  const [plugins, output] = [join(scratch, 'procedures'), join(scratch, 'run.h5')];
  mkdirSync(plugins);
  writeFileSync(join(plugins, 'flood.measurement.js'), FLOOD);
  const stack = await new Stack(join(scratch, 'measurements')).start(['--demo', '--plugins', plugins]);
  await Promise.all([h5wasm.ready, setTimeout(5000)]);
  async function runs(name, dataset, ...values) {
    const { status, stderr } = await stack.run(
      'run',
      name,
      ...values.flatMap((value) => ['--set', value]),
      '-o',
      output,
    );
    if (status !== 0) throw new Error(stderr);
    const file = new h5wasm.File(output, 'r');
    const numbers = file.get(`measurement/${name}/${dataset}`).value;
    file.close();
    return numbers;
  }
  try {
    const times = Array.from(await runs('datalog', 'time', 'log_interval=10ms', 'log_duration=60s'));
    // Against each row's own place in the file, so that a missed slot counts too.
    const lateMs = times.map((time, row) => 1000 * time - 10 * row);
    const inSlot = (part) =>
      percentile(
        part.map((time) => (1000 * time) % 10),
        0.5,
      );
    const [first, last] = [inSlot(times.slice(0, 500)), inSlot(times.slice(-500))];
    console.log(
      `\ndatalog at 10 ms for a minute: ${times.length} rows, the last at ${times.at(-1).toFixed(4)} s (${lateMs.at(-1).toFixed(1)} ms after its row's time). ` +
        `A read is ${first.toFixed(2)} ms into its slot at the start, and ${last.toFixed(2)} ms at the end (medians of 500).`,
    );
    target(
      'no drift: under 1 ms, with 99.5 % of the slots read',
      Math.abs(last - first),
      (drift) => drift < 1 && times.length >= 5970,
    );

    const peaks = [];
    for (const rows of [2e6, 1e7, 3e7]) {
      const startedAt = performance.now();
      const numbers = await runs('flood', 'rows', `rows=${rows}`);
      if (numbers.length !== 2 * rows || numbers.some((value, at) => at % 2 === 0 && value !== at / 2))
        throw new Error('Rows are wrong.');
      peaks.push(usageOf(stack.pidsOf('measurement')[0]).peak);
      const seconds = ((performance.now() - startedAt) / 1000).toFixed(1);
      console.log(
        `${rows / 1e6} million rows: ${seconds} s with the download and its check, ${Math.round(peaks.at(-1))} MB at the peak.`,
      );
    }
    target('flat memory: 30 million rows take under 20 % more than 10', peaks[2] / peaks[1], (ratio) => ratio < 1.2);
  } finally {
    await stack.stop();
  }
}
