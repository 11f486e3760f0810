import { textCell } from '../../lib/capture/csv/cells.ts';
import { axisLabel } from '../../lib/model/axis.ts';
import {
  type DecodedRecord,
  type Item,
  parseKinds,
  type Point,
  positionOf,
  RECORD_KINDS,
  type StoredRecord,
} from '../../lib/model/records.ts';
import { withUnit } from '../../lib/model/units.ts';
import type { Arguments, Flag } from '../command.ts';
import { ByteWriter } from './byte-writer.ts';
import { Stencils } from './stencils.ts';
import { print, printable } from './terminal.ts';

export const RECORD_FLAGS: Record<string, Flag> = {
  format: { value: 'text|jsonl|csv', help: 'How to print records (text)' },
  kind: { value: 'KIND,…', help: `Only these kinds: ${RECORD_KINDS.join(', ')}` },
};

const CSV_HEADER = 'time,kind,decoder,type,channel,start,end,value,unit,status,text,fields';

type AnyRecord = DecodedRecord & Partial<Pick<StoredRecord, 'device' | 'capture' | 'time'>>;

export interface RecordPrinter {
  write(record: AnyRecord): void;
  flush(): void;
  stencils?: Stencils;
}

/** Prints records of a file, timed by `source.sampleRate`, or stored ones, which bring their own time. */
export function recordPrinter(given: Arguments, source: { sampleRate: number | undefined } | 'stored'): RecordPrinter {
  const format = given.choice('format', ['text', 'jsonl', 'csv']);
  const kinds = parseKinds(
    '--kind',
    given.all('kind').flatMap((list) => list.split(',')),
  );
  const out = new ByteWriter(print);
  const isStored = source === 'stored';
  const rate = isStored ? undefined : source.sampleRate;
  const decimals = Math.ceil(Math.log10(rate ?? 1));
  const timeOf = (record: AnyRecord): string =>
    record.time ?? (rate ? (positionOf(record) / rate).toFixed(Math.min(15, decimals + 1)) : '');

  const whenOf = (record: AnyRecord): string =>
    isStored ? timeOf(record) : (rate ? `${timeOf(record)} s` : `#${positionOf(record)}`).padStart(decimals + 8);
  const originOf = ({ device, capture }: AnyRecord): string =>
    isStored ? `${textCell(device!)},${textCell(capture!)},` : '';
  const lineOf = {
    jsonl: (record: AnyRecord) => JSON.stringify(record),
    text: (record: AnyRecord) => printable(`${whenOf(record)}  ${record.decoder}  ${textLine(record)}`),
    csv: (record: AnyRecord) => `${originOf(record)}${timeOf(record)},${csvRow(record)}`,
  }[format];
  if (format === 'csv') out.text(`${isStored ? 'device,capture,' : ''}${CSV_HEADER}\n`);

  const stencils = format === 'jsonl' && !isStored ? new Stencils(out) : undefined;
  function write(record: AnyRecord): void {
    const line = kinds.length === 0 || kinds.includes(record.kind) ? `${lineOf(record)}\n` : '';
    out.text(line);
    stencils?.learn(record, line);
  }
  return { write, flush: () => out.flush(), stencils };
}

function typeOf(record: DecodedRecord): string {
  return record.kind === 'log' ? record.level : 'type' in record ? record.type : '';
}

function labelOf(record: DecodedRecord): string {
  switch (record.kind) {
    case 'item':
      return record.text[0];
    case 'packet':
      return record.title ? `${record.title}: ${record.text[0]}` : record.text[0];
    case 'point':
      return record.title;
    case 'vector': {
      const { title, values, unit, axis } = record;
      const peak = values.reduce((highest, value, index) => (value > values[highest] ? index : highest), 0);
      return `${title}: ${values.length} values, the highest ${withUnit(values[peak] ?? NaN, unit)} at ${axisLabel(axis, peak)}`;
    }
    case 'matrix':
      return `${record.title}: ${record.values.length} × ${record.values[0]?.length ?? 0} values`;
    case 'byte':
      return `0x${record.value.toString(16).toUpperCase().padStart(2, '0')}`;
    case 'gap':
      return record.end > record.start ? `${record.end - record.start} samples lost: ${record.reason}` : record.reason;
    default:
      return record.message;
  }
}

function textLine(record: DecodedRecord): string {
  const { kind } = record;
  const line = kind === 'item' && record.fields?.line ? ` ${record.fields.line}` : '';
  const heading = kind === 'item' || kind === 'event' || kind === 'log' ? typeOf(record) + line : kind;
  const value = kind === 'point' ? ` = ${withUnit(record.value, record.unit)}` : '';
  const status = 'status' in record && record.status !== 'success' ? `  [${record.status}]` : '';
  return `${heading.padEnd(8)}  ${kind === 'packet' && record.child ? '  ' : ''}${labelOf(record)}${value}${status}`;
}

function csvRow(record: DecodedRecord): string {
  const {
    channel,
    end,
    value,
    unit = '',
    status,
    fields,
  } = record as Partial<Omit<Item, 'kind'> & Omit<Point, 'kind'>>;
  const start = positionOf(record);
  const details =
    record.kind === 'vector'
      ? { axis: record.axis, values: record.values }
      : record.kind === 'matrix'
        ? { axes: record.axes, values: record.values }
        : fields;
  const fieldsCell = details ? textCell(JSON.stringify(details)) : '';
  return [
    record.kind,
    textCell(record.decoder),
    textCell(typeOf(record)),
    channel,
    start,
    end ?? start,
    value,
    textCell(unit),
    status,
    textCell(labelOf(record)),
    fieldsCell,
  ].join(',');
}
