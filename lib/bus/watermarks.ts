import type { RecordBatch, Row } from '../../proto/generated/tapline/v1/records.ts';
import { formatCount } from '../model/units.ts';
import { toRow } from './rows.ts';

/** A record's place among its decoder's. */
export interface Place {
  epoch: number;
  sequence: number;
}

/** The last record that a reader has had of each job. Whatever is at or below that is a repeat. */
export class Watermarks {
  constructor(readonly places = new Map<string, Place>()) {}

  isBefore(job: string, { epoch, sequence }: Place): boolean {
    const mark = this.places.get(job);
    return !mark || epoch > mark.epoch || (epoch === mark.epoch && sequence > mark.sequence);
  }

  /** A batch's new rows, and the sequence number of the first. If records before them are missing, a gap leads. */
  fresh(job: string, { decoder, epoch, first, rows }: RecordBatch): { first: number; rows: Row[] } {
    const mark = this.places.get(job);
    const expected = !mark ? first : epoch === mark.epoch ? mark.sequence + 1 : epoch > mark.epoch ? 0 : Infinity;
    if (rows.length === 0 || first + rows.length <= expected) return { first, rows: [] };
    this.places.set(job, { epoch, sequence: first + rows.length - 1 });
    if (first <= expected) return { first: expected, rows: first === expected ? rows : rows.slice(expected - first) };
    const { start, timeUs } = rows[0];
    const reason = `${formatCount(first - expected)} records left the bus before they were read`;
    return { first: first - 1, rows: [toRow({ kind: 'gap', decoder, start, end: start, reason }, timeUs), ...rows] };
  }
}
