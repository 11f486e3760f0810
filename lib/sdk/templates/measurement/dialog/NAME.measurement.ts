import type { Measurement } from './measurement.d.ts';

export default {
  title: '{{NAME}}',
  description: 'Leads the user through a check of a load',
  icon: 'done',

  setup({ setting, operation }) {
    setting('limit', { type: 'float', unit: 'A', si: true, min: 0, value: 0.5 });
    operation('default_limit', 'Sets the limit back', ({ set }) => set('limit', 0.5));
  },
  figure: [
    { label: 'A load passes if it draws no more than the limit.' },
    { setting: 'limit' },
    { button: 'default_limit' },
  ],

  async run({ settings, ask, read, progress, file }) {
    if ((await ask('Connect the load.', ['Measure', 'Skip'])) === 'Skip') return 'Skipped';
    const current = await read('hw/bench-supply/current');
    const passes = current <= settings.limit;
    file.set('current', current, 'A');
    progress({ icon: passes ? 'done' : 'warning', message: `It draws ${current} A.` });
    return passes ? 'Passed' : 'Failed';
  },
} satisfies Measurement<{ limit: number }>;
