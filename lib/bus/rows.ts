import { RecordBatch, type Row } from '../../proto/generated/tapline/v1/records.ts';
import { INSTRUMENT_ID } from '../model/names.ts';
import { type DecodedRecord, positionOf, RECORD_KINDS, type RecordKind, type StoredRecord } from '../model/records.ts';
import { formatTime, isPlausibleTime } from '../model/time.ts';
import { decodeForeign } from './format.ts';
import { namesIn } from './subjects.ts';

const toJson = (value: object | undefined): string => (value === undefined ? '' : JSON.stringify(value));

function styleOf(properties: object): string {
  return Object.values(properties).some((value) => value !== undefined) ? JSON.stringify(properties) : '';
}

/** The batch in a message of the record stream; undefined for nonsense, which only an instrument's host can send. */
export function readBatch(message: { subject: string; data: Uint8Array }): RecordBatch | undefined {
  const names = namesIn(message.subject);
  const codec = names.decoder === INSTRUMENT_ID ? { decode: decodeWarily } : RecordBatch;
  const batch = decodeForeign('batch of records', codec, message);
  return batch && Object.assign(batch, names);
}

function decodeWarily(data: Uint8Array): RecordBatch {
  const batch = RecordBatch.decode(data);
  const isSound = (row: Row): boolean =>
    RECORD_KINDS.includes(row.kind as RecordKind) &&
    row.kind !== 'event' &&
    isPlausibleTime(row.timeUs) &&
    Boolean(fromRow(row, batch));
  return batch.rows.every(isSound) ? batch : RecordBatch.create();
}

/** A record as it travels and is stored. */
export function toRow(record: DecodedRecord, timeUs: number): Row {
  const start = positionOf(record);
  const end = 'end' in record ? record.end : start;
  const row: Row = {
    kind: record.kind,
    timeUs,
    start,
    end,
    type: '',
    channel: 0,
    text: [],
    fields: '',
    status: '',
    value: 0,
    title: '',
    unit: '',
    style: '',
    values: [],
  };
  switch (record.kind) {
    case 'item':
    case 'packet': {
      const { type, channel, text, fields, status = '' } = record;
      const style =
        record.kind === 'item'
          ? { marks: record.marks }
          : { title: record.title, child: record.child, colors: record.colors };
      return Object.assign(row, { type, channel, text, fields: toJson(fields), status, style: styleOf(style) });
    }
    case 'point': {
      const { vac, title, unit, value, color, size } = record;
      return Object.assign(row, { channel: vac, title, unit, value, style: styleOf({ color, size }) });
    }
    case 'vector': {
      const { vac, title, unit, values, axis, block, color, size } = record;
      return Object.assign(row, { channel: vac, title, unit, values, style: styleOf({ axis, block, color, size }) });
    }
    case 'matrix': {
      const { vac, title, unit, values, axes, color, size } = record;
      const style = styleOf({ axes, color, size });
      return Object.assign(row, { channel: vac, title, unit, value: values.length, values: values.flat(), style });
    }
    case 'byte':
      return Object.assign(row, { channel: record.channel, value: record.value });
    case 'log':
      return Object.assign(row, { type: record.level, text: [record.message] });
    case 'gap':
      return Object.assign(row, { text: [record.reason] });
    case 'event':
      return Object.assign(row, { type: record.type, text: [record.message], fields: toJson(record.fields) });
  }
}

/** The record that `toRow` was given, with where and when it was made. */
export function fromRow(
  row: Row,
  { device, capture, decoder }: { device: string; capture: string; decoder: string },
): StoredRecord {
  const record = { kind: row.kind, decoder, ...bodyOf(row) } as Record<string, unknown>;
  if (row.fields) record.fields = JSON.parse(row.fields);
  if (row.status) record.status = row.status;
  if (row.style) Object.assign(record, JSON.parse(row.style));
  return Object.assign(record, { device, capture, time: formatTime(row.timeUs) }) as unknown as StoredRecord;
}

function inRows(values: readonly number[], count: number): number[][] {
  const width = Math.ceil(values.length / Math.max(1, count));
  return Array.from({ length: values.length / width || 0 }, (_, row) => values.slice(row * width, (row + 1) * width));
}

function bodyOf({ kind, type, channel, start, end, text, value, values, title, unit }: Row): object {
  switch (kind) {
    case 'point':
      return { vac: channel, title, unit, sample: start, value };
    case 'vector':
      return { vac: channel, title, unit, sample: start, values };
    case 'matrix':
      return { vac: channel, title, unit, sample: start, values: inRows(values, value) };
    case 'byte':
      return { channel, start, end, value };
    case 'log':
      return { level: type, sample: start, message: text[0] };
    case 'gap':
      return { start, end, reason: text[0] };
    case 'event':
      return { type, sample: start, message: text[0] };
    default:
      return { type, channel, start, end, text };
  }
}
