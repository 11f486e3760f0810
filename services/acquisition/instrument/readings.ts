import { crc32 } from 'node:zlib';
import { FORMAT_VERSION } from '../../../lib/bus/format.ts';
import { newCaptureId } from '../../../lib/bus/captures.ts';
import { toRow } from '../../../lib/bus/rows.ts';
import { LimitError, TaplineError } from '../../../lib/model/errors.ts';
import { INSTRUMENT_ID } from '../../../lib/model/names.ts';
import { type DecodedRecord, pointOf } from '../../../lib/model/records.ts';
import type { Reading } from '../../../lib/sdk/hardware.d.ts';
import { RecordBatch } from '../../../proto/generated/tapline/v1/records.ts';
import type { Outbox } from '../outbox/outbox.ts';

/** One point must fit into one NATS message. */
const MAX_ELEMENTS = 100_000;
const COUNTING = { start: 0, step: 1, unit: '' };

/** Publishes an instrument's readings as records. It has no samples, so its calls of `plot` are numbered instead. */
export class Readings {
  private readonly capture = newCaptureId();
  private readonly epoch = Date.now();
  private next = 0;
  private sample = 0;
  private timeUs = 0;
  private gapReason = '';

  constructor(
    private readonly device: string,
    private readonly outbox: Outbox,
  ) {}

  /** The next readings follow a gap. */
  interrupt(reason: string): void {
    if (this.next > 0) this.gapReason ||= reason;
  }

  add(readings: readonly Reading[]): void {
    const records = readings.flatMap((reading) => this.recordOf(reading));
    const [before, sample] = [this.timeUs, this.sample++];
    this.timeUs = Math.max(before + 1, Date.now() * 1000);
    for (const record of records) {
      const gap = this.gapReason
        ? [toRow({ kind: 'gap', decoder: INSTRUMENT_ID, start: sample, end: sample, reason: this.gapReason }, before)]
        : [];
      const rows = [...gap, toRow(record, this.timeUs)];
      const { device, capture, epoch, next: first } = this;
      const isTaken = this.outbox.add(
        RecordBatch.encode({
          version: FORMAT_VERSION,
          device,
          capture,
          decoder: INSTRUMENT_ID,
          epoch,
          first,
          rows,
          block: 0,
          input: '',
        }).finish(),
      );
      if (isTaken) [this.next, this.gapReason] = [first + rows.length, ''];
      else this.gapReason ||= 'the bus was out of reach and the spool was full';
    }
  }

  private recordOf({ title, unit = '', value, axis = COUNTING, rowAxis = COUNTING }: Reading): DecodedRecord[] {
    const vac = {
      vac: crc32(String(title)) >>> 1,
      title: String(title).slice(0, 256),
      unit: String(unit).slice(0, 256),
    };
    if (typeof value === 'number')
      return Number.isFinite(value) ? [pointOf(INSTRUMENT_ID, vac, this.sample, value)] : [];
    const isMatrix = Array.isArray(value?.[0]);
    const rows = (isMatrix ? value : [value]) as number[][];
    if (!rows.every((row) => Array.isArray(row) && row.length === rows[0].length && row.every(Number.isFinite)))
      throw new TaplineError(
        `The reading "${title}" must be a number, a list of finite numbers, or equal rows of them.`,
      );
    const count = rows.length * rows[0].length;
    if (count > MAX_ELEMENTS)
      throw new LimitError(`"${title}" has ${count} elements, and the limit is ${MAX_ELEMENTS}. Lower its resolution.`);
    const point = { decoder: INSTRUMENT_ID, ...vac, sample: this.sample };
    return [
      isMatrix
        ? { kind: 'matrix', ...point, values: rows, axes: [rowAxis, axis] }
        : { kind: 'vector', ...point, values: rows[0], axis },
    ];
  }
}
