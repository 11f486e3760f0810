import { UsageError } from '../../../lib/model/errors.ts';
import type { QueryRecordsRequest, Window } from '../../../proto/generated/tapline/v1/history.ts';
import { shelvesOf } from '../store/records.ts';

const MAX_BUCKETS = 10_000;
const LATEST_US = 4.1e15;

export interface Range {
  device: string;
  from: number;
  to: number;
}

export const IN_RANGE = 'time_us BETWEEN {from:Int64} AND {to:Int64}';
export const BUCKET = 'intDiv(greatest(0, time_us - {from:Int64}), {width:Int64})';

export function rangeOf({
  device,
  fromUs = 0,
  toUs = LATEST_US,
}: {
  device: string;
  fromUs?: number;
  toUs?: number;
}): Range {
  if (toUs < fromUs) throw new UsageError('The range ends before it begins. Swap from and to.');
  return { device, from: Math.max(-LATEST_US, fromUs), to: Math.min(LATEST_US, toUs) };
}

/** The parameters of a query that cuts a range into buckets. */
export function bucketsOf(window: Window | undefined): Range & { width: number } {
  const buckets = window?.buckets ?? 0;
  if (buckets < 1 || buckets > MAX_BUCKETS) throw new UsageError(`Ask for 1 to ${MAX_BUCKETS} buckets.`);
  const range = rangeOf(window!);
  return { ...range, width: Math.ceil((range.to - range.from + 1) / buckets) };
}

/** Conditions that are left out when they hold for all, since ClickHouse could not use its index for them. */
export function ofDevice(device: string, decoders: readonly string[] = []): string {
  return `${device ? 'device = {device:String}' : '1'}${decoders.length > 0 ? ' AND decoder IN {decoders:Array(String)}' : ''}`;
}

export function scopeOf(request: QueryRecordsRequest): { where: string; parameters: Range & Record<string, unknown> } {
  const { device, decoders, kinds } = request;
  const ofKinds = kinds.length > 0 ? 'AND shelf IN {shelves:Array(String)} AND kind IN {kinds:Array(String)}' : '';
  return {
    where: `${ofDevice(device, decoders)} AND ${IN_RANGE} ${ofKinds}`,
    parameters: { ...rangeOf(request), decoders, kinds, shelves: shelvesOf(kinds) },
  };
}
