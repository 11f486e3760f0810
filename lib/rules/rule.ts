// A rule reads a device's records and makes more: a derived channel, or an alert. It has no clock but the bus's.
import type { Row } from '../../proto/generated/tapline/v1/records.ts';
import { UsageError } from '../model/errors.ts';
import type { Field, FormValue, NumberField, TextField } from '../model/form.ts';
import type { DecodedRecord } from '../model/records.ts';

/** Where a record lies. */
export interface Moment {
  capture: string;
  sample: number;
  timeUs: number;
}

export interface Heard {
  decoder: string;
  capture: string;
  row: Row;
  /** True if a rule made it. */
  isDerived: boolean;
}

export interface RuleContext<State> {
  id: string;
  /** Plain data, which is all that a checkpoint keeps. */
  state: State;
  emit(record: DecodedRecord, at: Moment): void;
}

/** `nowUs` is when the bus stored the message, so a replay sees the same times. */
export interface RunningRule {
  hear(heard: Heard, nowUs: number): void;
  /** Called after every message. Returns when it must next be called, if it must. */
  tick?(nowUs: number): number | undefined;
}

export interface Rule<State = unknown> {
  /** The channels that it reads, as `DECODER/TITLE`, and the decoders that it names. */
  channels: string[];
  decoders: string[];
  initial: State;
  start(context: RuleContext<State>): RunningRule;
}

export interface RuleType {
  role: 'derived' | 'alert';
  description: string;
  fields: Field[];
  /** Throws if the values make no sense together. */
  configure(values: Record<string, FormValue>): Rule;
}

export const textField = (id: string, caption: string): TextField => ({ kind: 'text', id, caption, default: '' });

export function secondsField(id: string, caption: string, initial: number, max = 31 * 86_400): NumberField {
  return { kind: 'number', id, caption, unit: 's', min: 0, max, default: initial };
}

export const CHANNEL_FIELD = textField('channel', 'The channel, as DECODER/TITLE');

export function checkChannel(text: FormValue): string {
  const channel = String(text).trim();
  if (/^[\w-]+\/./.test(channel)) return channel;
  throw new UsageError(
    `${channel ? `"${channel}" names no channel` : 'A channel is missing'}. Write DECODER/TITLE, such as sht3x/Temperature.`,
  );
}

export const decoderOf = (channel: string): string => channel.slice(0, channel.indexOf('/'));

/** The channel that a record is a point of, if it is one. */
export function channelOf({ decoder, row }: Heard): string | undefined {
  return row.kind === 'point' || row.kind === 'vector' || row.kind === 'matrix' ? `${decoder}/${row.title}` : undefined;
}

export function momentOf({ capture, row }: Heard): Moment {
  return { capture, sample: row.start, timeUs: row.timeUs };
}

export function gapAt(id: string, { sample }: Moment, reason: string): DecodedRecord {
  return { kind: 'gap', decoder: id, start: sample, end: sample, reason };
}
