import type { Measurement } from './measurement.d.ts';

export default {
  title: '{{NAME}}',
  description: 'Plots a live channel, and finds its highest point',
  icon: 'peak',

  setup({ setting }) {
    setting('source', { type: 'string', value: 'climate-chamber/sht3x/Temperature' });
    setting('count', { type: 'int', min: 1, value: 20 });
  },
  figure: [{ setting: 'source' }, { setting: 'count' }, { widget: 'meter', height: 110 }, { widget: 'chart' }],

  async run({ settings: { source, count }, channel, progress, file }) {
    const points = file.log('points', { columns: 2 });
    let [done, highest] = [0, -Infinity];
    for await (const { time, values, unit } of channel(source, { timeoutSeconds: 10 })) {
      points.append([time / 1e6, values[0]]);
      highest = Math.max(highest, values[0]);
      progress({ fraction: ++done / count, data: [{ title: 'Value', unit, value: values[0] }] });
      if (done === count) break;
    }
    return { highest };
  },
} satisfies Measurement<{ source: string; count: number }>;
