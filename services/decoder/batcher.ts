import { FORMAT_VERSION } from '../../lib/bus/format.ts';
import { LimitError } from '../../lib/model/errors.ts';
import { RecordBatch, type Row } from '../../proto/generated/tapline/v1/records.ts';
import type { Output, RunSetup } from './protocol.ts';

const BATCH_BYTES = 256 << 10;
const MAX_ROW_BYTES = 700 << 10;
const MAX_WAITING_BYTES = 128 << 20;
/** A turn ends once it has passed either. They change how records are batched, never what they say. */
const TURN_MS = 20;
const TURN_BYTES = 2 << 20;

/** Numbers an epoch's records, and packs them into messages that NATS accepts. */
export class Batcher {
  /** The place in the input that the job has reached. */
  block = 0;
  private capture = '';
  private next: number;
  private readonly batches: Uint8Array[] = [];
  private rows: Row[] = [];
  private rowBytes = 0;
  private turn = { bytes: 0, records: 0, gaps: 0 };

  constructor(private readonly setup: RunSetup) {
    this.next = setup.epoch.next;
  }

  add(row: Row, capture: string): void {
    const { text, type, fields, title, unit, style, values } = row;
    // No character takes more than three bytes, and only a record near the limit is worth measuring exactly.
    const sizeBy = (measure: (part: string) => number): number =>
      text.reduce((sum, label) => sum + 4 + measure(label), 60 + 8 * values.length) +
      [type, fields, title, unit, style].reduce((sum, part) => sum + measure(part), 0);
    let bytes = sizeBy(({ length }) => 3 * length);
    if (bytes > 1000) bytes = sizeBy((part) => Buffer.byteLength(part));
    if (bytes > MAX_ROW_BYTES) throw new LimitError('it passed the limit of 700 KB for one record.');
    // The log that tells of this limit must still get through.
    if (this.turn.bytes > MAX_WAITING_BYTES && row.kind !== 'log')
      throw new LimitError('it passed the limit of 128 MB of records for one block.');
    if (this.rowBytes + bytes > BATCH_BYTES || capture !== this.capture) this.closeBatch();
    this.capture = capture;
    this.turn.bytes += bytes;
    this.turn.records++;
    if (row.kind === 'gap') this.turn.gaps++;
    if (this.next++ < this.setup.published) return;
    this.rows.push(row);
    this.rowBytes += bytes;
  }

  isTurnOver(startedAt: number): boolean {
    return this.turn.bytes >= TURN_BYTES || performance.now() - startedAt >= TURN_MS;
  }

  take(failure: string): Output {
    this.closeBatch();
    const { records, gaps } = this.turn;
    this.turn = { bytes: 0, records: 0, gaps: 0 };
    return { batches: this.batches.splice(0), next: this.next, records, gaps, failure };
  }

  private closeBatch(): void {
    const { rows, block, capture } = this;
    if (rows.length === 0) return;
    const { device, spec, epoch, input } = this.setup;
    const place = {
      epoch: epoch.number,
      first: this.next - rows.length,
      block,
      input: input === 'blocks' ? '' : input,
    };
    const batch = { version: FORMAT_VERSION, device, capture, decoder: spec.id, rows, ...place };
    // A copy, since handing a view to another thread would copy the whole of the buffer behind it.
    this.batches.push(RecordBatch.encode(batch).finish().slice());
    [this.rows, this.rowBytes] = [[], 0];
  }
}
