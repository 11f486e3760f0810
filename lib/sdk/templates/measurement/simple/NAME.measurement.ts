import type { Measurement } from './measurement.d.ts';

export default {
  title: '{{NAME}}',
  description: 'Averages a few reads of a hardware setting',

  setup({ setting }) {
    setting('source', { type: 'string', value: 'hw/bench-supply/current' });
    setting('count', { type: 'int', min: 1, value: 10 });
  },

  async run({ settings: { source, count }, read, sleep, progress, file }) {
    const values = file.log('values');
    let sum = 0;
    for (let done = 1; done <= count; done++) {
      const value = await read(source);
      values.append(value);
      sum += value;
      progress({ fraction: done / count, message: `Read ${value}` });
      await sleep(0.1);
    }
    return { mean: sum / count };
  },
} satisfies Measurement<{ source: string; count: number }>;
