import { FORMAT_VERSION } from '../../lib/bus/bus.ts';
import { LimitError } from '../../lib/model/errors.ts';
import { RecordBatch, type Row } from '../../proto/generated/tapline/v1/records.ts';

const BATCH_BYTES = 256 << 10;
const MAX_ROW_BYTES = 700 << 10;
const MAX_WAITING_BYTES = 128 << 20;

type Source = Pick<RecordBatch, 'device' | 'capture' | 'decoder' | 'epoch'>;

/** Numbers an epoch's records, and packs them into messages that NATS accepts. */
export class Batcher {
  /** The place in the block stream that the decoder has reached. */
  block = 0;
  waitingBytes = 0;
  private readonly batches: Uint8Array[] = [];
  private rows: Row[] = [];
  private rowBytes = 0;

  /** Records below `published` are counted, and dropped. */
  constructor(
    private readonly source: Source,
    public next: number,
    private readonly published: number,
  ) {}

  add(row: Row): void {
    const bytes = row.text.reduce(
      (sum, label) => sum + 4 + Buffer.byteLength(label),
      60 + Buffer.byteLength(row.type + row.fields + row.title + row.unit + row.style),
    );
    if (bytes > MAX_ROW_BYTES) throw new LimitError('it passed the limit of 700 KB for one record.');
    // The log that tells of this limit must still get through.
    if (this.waitingBytes > MAX_WAITING_BYTES && row.kind !== 'log')
      throw new LimitError('it passed the limit of 128 MB of records for one block.');
    if (this.rowBytes + bytes > BATCH_BYTES) this.closeBatch();
    this.waitingBytes += bytes;
    if (this.next++ < this.published) return;
    this.rows.push(row);
    this.rowBytes += bytes;
  }

  take(): Uint8Array[] {
    this.closeBatch();
    this.waitingBytes = 0;
    return this.batches.splice(0);
  }

  private closeBatch(): void {
    const { rows, block } = this;
    if (rows.length > 0)
      this.batches.push(
        RecordBatch.encode({
          version: FORMAT_VERSION,
          ...this.source,
          first: this.next - rows.length,
          rows,
          block,
        }).finish(),
      );
    [this.rows, this.rowBytes] = [[], 0];
  }
}
