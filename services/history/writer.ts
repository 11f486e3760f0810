import type { ClickHouseClient } from '@clickhouse/client';
import { type Bus, checked, FORMAT_VERSION } from '../../lib/bus/bus.ts';
import { readHistoryPosition } from '../../lib/bus/progress.ts';
import { readStream } from '../../lib/bus/read-stream.ts';
import { toRow } from '../../lib/bus/rows.ts';
import { HISTORY_KEY, recordsSubject, STREAMS } from '../../lib/bus/subjects.ts';
import { type Place, repeatsIn } from '../../lib/bus/watermarks.ts';
import { formatCount } from '../../lib/model/units.ts';
import { Bell, childOf } from '../../lib/service/waiting.ts';
import { HistoryPosition } from '../../proto/generated/tapline/v1/history.ts';
import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';
import { select } from './clickhouse.ts';
import { COLUMNS, toCells } from './table.ts';

/** Each insert makes a part on disk, so a trickle of records waits this long for company. */
const INSERT_INTERVAL_MS = 250;
const INSERT_BYTES = 4 << 20;

/**
 * Copies the record stream into ClickHouse. What is at or below a decoder's watermark is a repeat, and is dropped.
 * After any failure the writer is thrown away, and the next one learns from ClickHouse what has landed.
 */
export class Writer {
  private readonly watermarks = new Map<string, Place | undefined>();
  private readonly changed = new Bell();
  private rows: unknown[][] = [];
  private bytes = 0;
  private read = 0;
  private stored = 0;

  constructor(
    private readonly bus: Bus,
    private readonly client: ClickHouseClient,
  ) {}

  async run(parent: AbortSignal): Promise<void> {
    this.read = this.stored = await readHistoryPosition(this.bus);
    const running = childOf(parent);
    const halves = [this.gather(running.signal), this.keepInserting(running.signal)].map((half) =>
      half.finally(() => running.abort()),
    );
    await Promise.allSettled(halves);
    await Promise.all(halves);
    await this.insert();
  }

  private async gather(signal: AbortSignal): Promise<void> {
    for await (const messages of readStream(this.bus, {
      stream: STREAMS.records,
      subject: recordsSubject(),
      after: this.read,
      window: 256,
      signal,
    })) {
      for (const { data, seq } of messages) {
        while (this.bytes >= INSERT_BYTES && !signal.aborted) await this.changed.wait(signal);
        if (signal.aborted) return;
        const batch = checked('batch of records', RecordBatch.decode(data));
        const job = `${batch.device} ${batch.decoder}`;
        if (!this.watermarks.has(job)) this.watermarks.set(job, await this.storedWatermark(batch));
        this.add(job, batch);
        [this.read, this.bytes] = [seq, this.bytes + data.length];
        if (this.bytes >= INSERT_BYTES) this.changed.ring();
      }
    }
  }

  private add(job: string, { device, decoder, capture, epoch, first, rows }: RecordBatch): void {
    const watermark = this.watermarks.get(job);
    const repeats = repeatsIn({ epoch, sequence: first }, rows.length, watermark);
    if (repeats === rows.length) return;
    const missing = first - (watermark?.epoch === epoch ? watermark.sequence + 1 : 0);
    if (missing > 0) {
      const { start, timeUs } = rows[0];
      const reason = `${formatCount(missing)} records left the bus before they were stored`;
      const row = toRow({ kind: 'gap', decoder, start, end: start, reason }, timeUs);
      this.rows.push([device, ...toCells({ decoder, capture, epoch, sequence: first - 1, row })]);
    }
    for (let index = repeats; index < rows.length; index++) {
      this.rows.push([device, ...toCells({ decoder, capture, epoch, sequence: first + index, row: rows[index] })]);
    }
    this.watermarks.set(job, { epoch, sequence: first + rows.length - 1 });
  }

  private async storedWatermark({ device, decoder }: RecordBatch): Promise<Place | undefined> {
    const [last] = await select<[number, number]>(
      this.client,
      `SELECT epoch, sequence FROM tapline.records WHERE device = {device:String} AND decoder = {decoder:String}
       ORDER BY device DESC, decoder DESC, epoch DESC, sequence DESC LIMIT 1`,
      { device, decoder },
    );
    return last && { epoch: last[0], sequence: last[1] };
  }

  private async keepInserting(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      if (this.bytes < INSERT_BYTES) await this.changed.wait(signal, INSERT_INTERVAL_MS);
      await this.insert();
    }
  }

  private async insert(): Promise<void> {
    const { rows, read } = this;
    if (read === this.stored) return;
    [this.rows, this.bytes] = [[], 0];
    this.changed.ring();
    const today = new Date().toISOString().slice(0, 10);
    for (const row of rows) row.push(today);
    const columns = ['device', ...COLUMNS.split(', '), 'stored_on'] as [string, ...string[]];
    if (rows.length > 0)
      await this.client.insert({ table: 'tapline.records', columns, values: rows, format: 'JSONCompactEachRow' });
    await this.bus.state.put(HISTORY_KEY, HistoryPosition.encode({ version: FORMAT_VERSION, sequence: read }).finish());
    this.stored = read;
  }
}
