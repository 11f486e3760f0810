// How a record lies in the table `records`.
import type { RecordKind } from '../../../lib/model/records.ts';
import type { StoredRow } from '../../../proto/generated/tapline/v1/history.ts';
import type { RecordBatch, Row } from '../../../proto/generated/tapline/v1/records.ts';
import type { Table } from './clickhouse.ts';
import type { RowBinary } from './row-binary.ts';

/** Each shelf has partitions of its own, so that it expires by itself and a query reads no other. */
const SHELVES: Record<RecordKind, string> = {
  item: 'items',
  byte: 'items',
  packet: 'packets',
  point: 'points',
  vector: 'vectors',
  matrix: 'vectors',
  gap: 'gaps',
  event: 'events',
  log: 'logs',
};

export function shelvesOf(kinds: readonly string[]): string[] {
  return [
    ...new Set(kinds.length > 0 ? kinds.map((kind) => SHELVES[kind as RecordKind] ?? '') : Object.values(SHELVES)),
  ];
}

export const RECORDS: Table = {
  name: 'records',
  columns: [
    ...['device String', 'decoder String', 'capture String', 'epoch UInt64', 'sequence UInt64'],
    ...['shelf String', 'kind String', 'time_us Int64', 'start UInt64', 'length UInt64', 'type String'],
    ...['channel UInt32', 'fields String', 'status String', 'value Float64', 'title String', 'unit String'],
    ...['style String', 'text Array(String)', 'elements Array(Float64)'],
  ],
};

export function writeRecord(out: RowBinary, batch: RecordBatch, sequence: number, row: Row): void {
  const { kind, start, text, values } = row;
  out.text(batch.device).text(batch.decoder).text(batch.capture).integer(batch.epoch).integer(sequence);
  out
    .text(SHELVES[kind as RecordKind] ?? 'items')
    .text(kind)
    .integer(row.timeUs);
  out
    .integer(start)
    .integer(Math.max(0, row.end - start))
    .text(row.type)
    .uint32(row.channel);
  out.text(row.fields).text(row.status).float(row.value).text(row.title).text(row.unit).text(row.style);
  out.count(text.length);
  for (const label of text) out.text(label);
  out.count(values.length);
  for (const value of values) out.float(value);
}

/** What to select for `fromCells`. */
export const CELLS = `device, decoder, capture, epoch, sequence, kind, time_us, start, start + length, type, channel,
  fields, status, value, title, unit, style, text, elements`;

// prettier-ignore
export type Cells = [
  device: string, decoder: string, capture: string, epoch: number, sequence: number, kind: string, timeUs: number,
  start: number, end: number, type: string, channel: number, fields: string, status: string, value: number,
  title: string, unit: string, style: string, text: string[], values: number[],
];

export function fromCells([device, decoder, capture, epoch, sequence, ...cells]: Cells): StoredRow {
  const [kind, timeUs, start, end, type, channel, fields, status, value, title, unit, style, text, values] = cells;
  const row = { kind, timeUs, start, end, type, channel, fields, status, value, title, unit, style, text, values };
  return { device, decoder, capture, epoch, sequence, row };
}
