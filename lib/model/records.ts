import type { Axis } from '../sdk/hardware.d.ts';
import { listOf, UsageError } from './errors.ts';

/** What decoders make. Property order is the order in JSON output. Positions are sample numbers. */
export type DecodedRecord = Item | Packet | Point | Vector | Matrix | HexByte | Log | Gap | DecoderEvent;
export type RecordKind = DecodedRecord['kind'];
export const RECORD_KINDS: readonly RecordKind[] = [
  'item',
  'packet',
  'point',
  'vector',
  'matrix',
  'byte',
  'log',
  'gap',
  'event',
];

export function parseKinds(name: string, texts: readonly string[]): RecordKind[] {
  const unknown = texts.find((kind) => !RECORD_KINDS.includes(kind as RecordKind));
  if (unknown !== undefined)
    throw new UsageError(`${name} cannot be "${unknown}": choose from ${listOf(RECORD_KINDS)}.`);
  return texts as RecordKind[];
}

export type Status = 'error' | 'warning' | 'success';
export type FieldValue = number | boolean | string | readonly (number | string)[];
export type Fields = Readonly<Record<string, FieldValue>>;

interface Span {
  decoder: string;
  type: string;
  channel: number;
  start: number;
  end: number;
  /** Labels, longest first. */
  text: readonly string[];
  fields?: Fields;
  status?: Status;
}

/** A stretch of one line with a meaning: a byte, a start condition, a frame. */
export interface Item extends Span {
  kind: 'item';
  /** Places inside the item, such as where each bit was read. */
  marks?: readonly (readonly [sample: number, mark: string])[];
}

/** One row of the packet table: a whole transaction, or with `child` a part of the latest one. */
export interface Packet extends Span {
  kind: 'packet';
  title?: string;
  child?: true;
  colors?: readonly [title: string, content: string];
}

/** How a virtual analog channel (VAC) is shown. */
export interface Vac {
  vac: number;
  title: string;
  unit: string;
  color?: string;
  /** Height in rows of a logic channel, 0 to 5. */
  size?: number;
}

export interface Point extends Vac {
  kind: 'point';
  decoder: string;
  sample: number;
  value: number;
}

export type { Axis };

/** One point of a vector channel, such as a spectrum. */
export interface Vector extends Vac {
  kind: 'vector';
  decoder: string;
  sample: number;
  values: readonly number[];
  axis: Axis;
  /** Of an FFT: how many blocks it has transformed, this one included. */
  block?: number;
}

/** One point of a matrix channel. `axes` are those of its rows and of its columns. */
export interface Matrix extends Vac {
  kind: 'matrix';
  decoder: string;
  sample: number;
  values: readonly (readonly number[])[];
  axes: readonly [Axis, Axis];
}

export interface HexByte {
  kind: 'byte';
  decoder: string;
  channel: number;
  start: number;
  end: number;
  value: number;
}

export interface Log {
  kind: 'log';
  decoder: string;
  level: 'info' | 'warning' | 'error';
  sample: number;
  message: string;
}

/** Samples that were lost. The decoder starts afresh after them. */
export interface Gap {
  kind: 'gap';
  decoder: string;
  start: number;
  end: number;
  reason: string;
}

export interface DecoderEvent {
  kind: 'event';
  decoder: string;
  type: string;
  sample: number;
  message: string;
  fields?: Fields;
}

/** A record from a running stack. `time` is ISO 8601. */
export type StoredRecord = DecodedRecord & { device: string; capture: string; time: string };

export type Emit = (record: DecodedRecord) => void;

export function positionOf(record: DecodedRecord): number {
  return 'sample' in record ? record.sample : record.start;
}

export function pointOf(decoder: string, { vac, title, unit, color, size }: Vac, sample: number, value: number): Point {
  const point: Point = { kind: 'point', decoder, vac, title, unit, sample, value };
  if (color !== undefined) point.color = color;
  if (size !== undefined) point.size = size;
  return point;
}
