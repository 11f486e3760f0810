import type { KernelManifest } from '../../../lib/sdk/manifest.ts';

export const manifest: KernelManifest = {
  version: 1,
  title: 'SPI',
  description: 'Clocked serial bus, in all four modes',
  needsOneOf: ['mosi', 'miso'],
  form: [
    { kind: 'channel', id: 'clk', caption: 'Clock', rename: 'CLK', aliases: ['sck', 'sclk', 'clock'] },
    {
      kind: 'channel',
      id: 'mosi',
      caption: 'Data out',
      rename: 'MOSI',
      aliases: ['sdi', 'copi', 'din'],
      otherwise: 'none',
    },
    {
      kind: 'channel',
      id: 'miso',
      caption: 'Data in',
      rename: 'MISO',
      aliases: ['sdo', 'cipo', 'dout'],
      otherwise: 'none',
    },
    {
      kind: 'channel',
      id: 'cs',
      caption: 'Chip select',
      rename: 'CS',
      aliases: ['ncs', 'csn', 'ss', 'nss'],
      otherwise: 'none',
    },
    { kind: 'choice', id: 'cpol', caption: 'Clock polarity', choices: ['0', '1'], default: 0 },
    { kind: 'choice', id: 'cpha', caption: 'Clock phase', choices: ['0', '1'], default: 0 },
    { kind: 'choice', id: 'bitorder', caption: 'Bit order', choices: ['msb-first', 'lsb-first'], default: 0 },
    { kind: 'number', id: 'wordsize', caption: 'Bits in a word', min: 1, max: 1024, default: 8, integer: true },
    {
      kind: 'choice',
      id: 'cs_polarity',
      caption: 'Chip select level',
      choices: ['active-low', 'active-high'],
      default: 0,
    },
    {
      kind: 'number',
      id: 'idle_timeout',
      caption: 'End a transfer when the clock pauses for',
      min: 0,
      max: 10,
      default: 0,
      unit: 's',
    },
    // For protocols on top, which must know where each transfer begins and ends.
    { kind: 'hidden', id: 'mark_transfers', default: false },
  ],
  outputs: [
    {
      kind: 'item',
      type: 'word',
      fields: [
        { name: 'mosi', type: 'integer' },
        { name: 'miso', type: 'integer' },
      ],
      text: ['[MOSI 0x{mosi:x2}] [MISO 0x{miso:x2}]', '[{mosi:x2}] [{miso:x2}]'],
    },
    {
      kind: 'packet',
      type: 'transfer',
      fields: [
        { name: 'words', type: 'number' },
        { name: 'mosi', type: 'list' },
        { name: 'miso', type: 'list' },
      ],
      text: ['Length {words}[, MOSI {mosi:x2}][, MISO {miso:x2}]'],
    },
    { kind: 'item', type: 'select', text: ['Select'] },
    { kind: 'item', type: 'deselect', text: ['Deselect'] },
  ],
};
