import { Row } from '../../proto/generated/tapline/v1/records.ts';
import { fromRow, toRow } from './rows.ts';

const span = { channel: 3, start: 2 ** 40, end: 2 ** 40 + 5 };

test.each([
  {
    kind: 'item',
    type: 'data',
    ...span,
    text: ['ä', ''],
    fields: { value: 1, data: [1, 2] },
    status: 'error',
    marks: [[7, 'P']],
  },
  { kind: 'item', type: 'item', ...span, text: ['bare'] },
  { kind: 'packet', type: 'packet', ...span, text: ['x'], title: '', child: true, colors: ['#111', '#222'] },
  { kind: 'point', vac: 1000, title: 'T', unit: '°C', sample: 9, value: 0.1 + 0.2, color: 'red', size: 0 },
  {
    kind: 'vector',
    vac: 1,
    title: 'RMS',
    unit: 'dBm',
    sample: 3,
    values: [-90.5, -40],
    axis: { start: 1e9, step: 1e6, unit: 'Hz' },
  },
  { kind: 'byte', ...span, value: 0 },
  { kind: 'log', level: 'warning', sample: 1, message: 'm' },
  { kind: 'gap', start: 1, end: 2, reason: 'r' },
  { kind: 'event', type: 'trigger', sample: 1, message: 'm', fields: { start: 0 } },
])('a $kind survives the wire', (record) => {
  const origin = { device: 'bench', capture: 'c', decoder: 'd' };
  const row = Row.decode(Row.encode(toRow({ ...record, decoder: 'd' }, 1_700_000_000_000_042)).finish());
  expect(fromRow(row, origin)).toEqual({ ...record, ...origin, time: '2023-11-14T22:13:20.000042Z' });
});
