import type { KernelManifest } from '../../../lib/sdk/manifest.ts';

export const manifest: KernelManifest = {
  version: 1,
  title: 'PWM',
  description: 'Duty cycle and frequency of each cycle',
  needsSampleRate: true,
  form: [
    { kind: 'channel', id: 'data', caption: 'Signal', rename: 'PWM' },
    { kind: 'choice', id: 'polarity', caption: 'Polarity', choices: ['active-high', 'active-low'], default: 0 },
  ],
  outputs: [
    {
      kind: 'item',
      type: 'cycle',
      fields: [
        { name: 'duty', type: 'number' },
        { name: 'period', type: 'number' },
      ],
      text: ['{duty:.2} % of {period:si}s', '{duty:.0}%'],
    },
    { kind: 'point', title: 'Duty cycle', unit: '%' },
    { kind: 'point', title: 'Frequency', unit: 'Hz' },
    {
      kind: 'packet',
      type: 'burst',
      fields: [
        { name: 'cycles', type: 'number' },
        { name: 'duty', type: 'number' },
        { name: 'frequency', type: 'number' },
      ],
      text: ['{cycles} × {frequency:si}Hz, mean duty cycle {duty:.2} %'],
    },
  ],
};
