import type { KernelManifest } from '../../../lib/sdk/manifest.ts';

export const manifest: KernelManifest = {
  version: 1,
  title: '1-Wire',
  description: 'Resets, ROM commands and data, at standard and overdrive speed',
  needsSampleRate: true,
  form: [
    { kind: 'channel', id: 'owr', caption: 'Data', rename: 'OWR', aliases: ['dq', 'ow', '1wire', 'onewire', 'data'] },
    { kind: 'checkbox', id: 'overdrive', caption: 'The bus starts at overdrive speed', default: false },
  ],
  outputs: [
    {
      kind: 'item',
      type: 'reset',
      fields: [{ name: 'presence', type: 'flag' }],
      text: ['Reset, {presence?device present|no device}', 'Reset'],
    },
    {
      kind: 'item',
      type: 'command',
      fields: [{ name: 'value', type: 'number' }],
      text: ['ROM command 0x{value:x2}', '{value:x2}'],
    },
    { kind: 'item', type: 'rom', fields: [{ name: 'value', type: 'hex' }], text: ['ROM {value}', 'ROM'] },
    {
      kind: 'item',
      type: 'data',
      fields: [{ name: 'value', type: 'number' }],
      text: ['Data 0x{value:x2}', '{value:x2}'],
    },
    { kind: 'item', type: 'error', text: ['Too long for a bit, too short for a reset', 'Error'] },
    {
      kind: 'packet',
      type: 'transaction',
      fields: [
        { name: 'command', type: 'number' },
        { name: 'rom', type: 'hex' },
        { name: 'data', type: 'list' },
      ],
      text: ['ROM command 0x{command:x2}[ {rom}][: {data:x2}]'],
    },
  ],
};
