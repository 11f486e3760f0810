import type { KernelManifest, OutputField } from '../../../lib/sdk/manifest.ts';

const line: OutputField = { name: 'line', type: 'choice', choices: ['rx', 'tx'] };

export const manifest: KernelManifest = {
  version: 1,
  title: 'UART',
  description: 'Asynchronous serial, also RS-232, RS-485 and MIDI',
  needsSampleRate: true,
  needsOneOf: ['rx', 'tx'],
  form: [
    { kind: 'channel', id: 'rx', caption: 'Receive line', rename: 'RX', aliases: ['rxd', 'rxtx'], otherwise: 'none' },
    { kind: 'channel', id: 'tx', caption: 'Transmit line', rename: 'TX', aliases: ['txd'], otherwise: 'none' },
    { kind: 'baud', id: 'baudrate', caption: 'Baud rate', default: 115_200 },
    { kind: 'number', id: 'data_bits', caption: 'Data bits', min: 5, max: 9, default: 8, integer: true },
    {
      kind: 'choice',
      id: 'parity',
      caption: 'Parity',
      choices: ['none', 'odd', 'even', 'zero', 'one', 'ignore'],
      default: 0,
    },
    { kind: 'choice', id: 'stop_bits', caption: 'Stop bits', choices: ['0', '0.5', '1', '1.5', '2'], default: 2 },
    { kind: 'choice', id: 'bit_order', caption: 'Bit order', choices: ['lsb-first', 'msb-first'], default: 0 },
    { kind: 'checkbox', id: 'invert_rx', caption: 'RX idles low', default: false },
    { kind: 'checkbox', id: 'invert_tx', caption: 'TX idles low', default: false },
    // For protocols on top, whose frames end otherwise than text does.
    { kind: 'hidden', id: 'packet_gap', default: 3.5 },
    { kind: 'hidden', id: 'packet_terminator', default: 0x0a },
  ],
  outputs: [
    {
      kind: 'item',
      type: 'data',
      fields: [
        line,
        { name: 'value', type: 'number' },
        { name: 'parity_error', type: 'flag' },
        { name: 'frame_error', type: 'flag' },
      ],
      text: ["0x{value:x2}[ '{value:char}']{parity_error?, parity error|}{frame_error?, frame error|}", '{value:x2}'],
    },
    { kind: 'item', type: 'break', fields: [line], text: ['Break', 'B'] },
    {
      kind: 'packet',
      type: 'message',
      fields: [line, { name: 'data', type: 'list' }, { name: 'text', type: 'text' }, { name: 'cut_off', type: 'flag' }],
      text: ['{line}: {data:readable}'],
    },
  ],
};
