// How a record lies in the table `records`, after the column `device`.
import type { StoredRow } from '../../proto/generated/tapline/v1/history.ts';

export const COLUMNS =
  'decoder, epoch, sequence, capture, kind, time_us, start, length, type, channel, text, fields, status, value, title, unit, style, elements';

export type Cells = [
  string,
  number,
  number,
  string,
  string,
  number,
  number,
  number,
  string,
  number,
  string[],
  string,
  string,
  number,
  string,
  string,
  string,
  number[],
];

export function toCells({ decoder, epoch, sequence, capture, row }: StoredRow): Cells {
  const { kind, timeUs, start, end, type, channel, text, fields, status, value, title, unit, style, values } = row!;
  return [
    decoder,
    epoch,
    sequence,
    capture,
    kind,
    timeUs,
    start,
    end - start,
    type,
    channel,
    text,
    fields,
    status,
    value,
    title,
    unit,
    style,
    values,
  ];
}

export function fromCells(cells: Cells): StoredRow {
  const [
    decoder,
    epoch,
    sequence,
    capture,
    kind,
    timeUs,
    start,
    length,
    type,
    channel,
    text,
    fields,
    status,
    value,
    title,
    unit,
    style,
    values,
  ] = cells;
  return {
    decoder,
    epoch,
    sequence,
    capture,
    row: {
      kind,
      timeUs,
      start,
      end: start + length,
      type,
      channel,
      text,
      fields,
      status,
      value,
      title,
      unit,
      style,
      values,
    },
  };
}
