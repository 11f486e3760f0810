import type { KernelManifest } from '../../../lib/sdk/manifest.ts';

export const manifest: KernelManifest = {
  version: 1,
  title: 'I2S',
  description: 'Stereo audio; the plots read each word as signed',
  form: [
    {
      kind: 'channel',
      id: 'sck',
      caption: 'Bit clock',
      rename: 'SCK',
      aliases: ['bclk', 'bck', 'sclk', 'clk', 'clock'],
    },
    { kind: 'channel', id: 'ws', caption: 'Word select', rename: 'WS', aliases: ['lrclk', 'lrck', 'fs', 'frame'] },
    { kind: 'channel', id: 'sd', caption: 'Data', rename: 'SD', aliases: ['sdata', 'data', 'din', 'dout'] },
  ],
  outputs: [
    {
      kind: 'item',
      type: 'word',
      fields: [
        { name: 'side', type: 'choice', choices: ['left', 'right'] },
        { name: 'value', type: 'integer' },
        { name: 'bits', type: 'number' },
      ],
      text: ['{side} 0x{value:x2}', '{value:x2}'],
    },
    { kind: 'point', title: 'Left', unit: '' },
    { kind: 'point', title: 'Right', unit: '' },
    {
      kind: 'packet',
      type: 'frame',
      fields: [
        { name: 'left', type: 'number' },
        { name: 'right', type: 'number' },
      ],
      text: ['Left {left}, right {right}'],
    },
  ],
};
