import type { KernelManifest } from '../../../lib/sdk/manifest.ts';

export const manifest: KernelManifest = {
  version: 1,
  title: 'I2C',
  description: 'Two-wire bus, also SMBus and TWI',
  form: [
    { kind: 'channel', id: 'scl', caption: 'Clock', rename: 'SCL', aliases: ['sck', 'sclk', 'clk', 'i2cscl'] },
    { kind: 'channel', id: 'sda', caption: 'Data', rename: 'SDA', aliases: ['data', 'i2csda'] },
    { kind: 'number', id: 'spike_filter', caption: 'Ignore pulses up to', min: 0, max: 1, default: 0, unit: 's' },
  ],
  outputs: [
    { kind: 'item', type: 'start', text: ['Start', 'S'] },
    { kind: 'item', type: 'restart', text: ['Repeated start', 'Sr'] },
    { kind: 'item', type: 'stop', text: ['Stop', 'P'] },
    { kind: 'item', type: 'ack', text: ['ACK', 'A'] },
    { kind: 'item', type: 'nack', text: ['NACK', 'N'] },
    {
      kind: 'item',
      type: 'address',
      fields: [
        { name: 'address', type: 'number' },
        { name: 'read', type: 'flag' },
      ],
      text: ['{read?Read from|Write to} 0x{address:x2}', '{read?R|W} {address:x2}'],
    },
    {
      kind: 'item',
      type: 'data',
      fields: [
        { name: 'value', type: 'number' },
        { name: 'read', type: 'flag' },
      ],
      text: ['{read?Read|Write} 0x{value:x2}', '{value:x2}'],
    },
    {
      kind: 'packet',
      type: 'transfer',
      fields: [
        { name: 'address', type: 'number' },
        { name: 'register', type: 'number' },
        { name: 'written', type: 'list' },
        { name: 'read', type: 'list' },
        { name: 'ack', type: 'flag' },
      ],
      text: ['0x{address:x2}[ write {written:x2}][ read {read:x2}]{ack?| (not acknowledged)}'],
    },
  ],
};
