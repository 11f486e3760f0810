import type { KernelManifest } from '../../../lib/sdk/manifest.ts';

const frameFields = [
  { name: 'id', type: 'number' },
  { name: 'extended', type: 'flag' },
  { name: 'remote', type: 'flag' },
  { name: 'fd', type: 'flag' },
  { name: 'dlc', type: 'number' },
  { name: 'data', type: 'list' },
  { name: 'crc_ok', type: 'flag' },
  { name: 'ack', type: 'flag' },
] as const;
const summary = '{fd?FD |}0x{id:x3}{remote? remote|}[: {data:x2}]{crc_ok?| (bad CRC)}{ack?| (not acknowledged)}';

/** In the order of `Part` in `frame.as.ts`. */
const parts = [
  ...['sof', 'base_id', 'rtr_or_srr', 'ide', 'extended_id', 'rtr', 'fdf', 'reserved', 'brs', 'esi', 'dlc', 'data'],
  ...['stuff_count', 'crc', 'crc_delimiter', 'ack', 'ack_delimiter', 'eof'],
];

export const manifest: KernelManifest = {
  version: 1,
  title: 'CAN',
  description: 'Classic CAN and CAN FD, with CRCs checked',
  needsSampleRate: true,
  form: [
    {
      kind: 'channel',
      id: 'can_rx',
      caption: 'Receive line',
      rename: 'CAN_RX',
      aliases: ['canrx', 'can', 'rx', 'rxd', 'canl'],
    },
    { kind: 'baud', id: 'nominal_bitrate', caption: 'Bit rate', default: 1_000_000 },
    {
      kind: 'number',
      id: 'fast_bitrate',
      caption: 'Bit rate of FD data',
      min: 1,
      max: 1e8,
      default: 2_000_000,
      unit: 'bit/s',
    },
    {
      kind: 'number',
      id: 'sample_point',
      caption: 'Sample point; by default 70, and others where that fails',
      min: 1,
      max: 99,
      unit: '%',
    },
    { kind: 'checkbox', id: 'parts', caption: 'Also give an item for each part of a frame', default: false },
  ],
  outputs: [
    { kind: 'item', type: 'frame', fields: [...frameFields], text: [summary, '{id:x3}'] },
    { kind: 'packet', type: 'message', fields: [...frameFields], text: [summary] },
    {
      kind: 'item',
      type: 'error',
      fields: [{ name: 'reason', type: 'choice', choices: ['error frame', 'stuff error', 'form error', 'noise'] }],
      text: ['CAN {reason}', 'Error'],
    },
    { kind: 'item', type: 'overload', text: ['Overload frame', 'Overload'] },
    {
      kind: 'item',
      type: 'part',
      fields: [
        { name: 'name', type: 'choice', choices: parts },
        { name: 'value', type: 'number' },
        { name: 'expected', type: 'number' },
      ],
      text: ['{name} 0x{value:x1}[, expected 0x{expected:x1}]', '{value:x1}'],
    },
  ],
};
