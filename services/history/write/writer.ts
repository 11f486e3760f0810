import type { Bus } from '../../../lib/bus/bus.ts';
import { FORMAT_VERSION } from '../../../lib/bus/format.ts';
import { readHistoryPosition } from '../../../lib/bus/progress.ts';
import { readStream } from '../../../lib/bus/read-stream.ts';
import { blocksSubject, HISTORY_KEY, recordsSubject, STREAMS } from '../../../lib/bus/subjects.ts';
import { messageOf } from '../../../lib/model/errors.ts';
import { condition } from '../../../lib/service/condition.ts';
import { log } from '../../../lib/service/log.ts';
import { Bell, childOf } from '../../../lib/service/waiting.ts';
import { HistoryPosition } from '../../../proto/generated/tapline/v1/history.ts';
import type { Connection } from '../store/clickhouse.ts';
import { queueAlert } from '../webhooks.ts';
import { BlockIntake } from './block-intake.ts';
import type { Intake } from './intake.ts';
import { RecordIntake } from './record-intake.ts';

/** Each insert makes parts on disk, so rows wait for company: the longer, the more the last insert cost. */
const PAUSE = { leastMs: 250, mostMs: 2000, perInsertMs: 20 };
const INSERT_BYTES = 16 << 20;

type Stream = 'records' | 'blocks';
const SUBJECTS: Record<Stream, string> = { records: recordsSubject(), blocks: blocksSubject() };

/**
 * Copies the streams into ClickHouse, and then notes how far. After any failure it is thrown away, and the next one
 * starts from that note. Whatever is stored twice by that, or by a frozen writer that wakes up, counts once.
 */
export class Writer {
  private readonly changed = new Bell();
  private readonly records: RecordIntake;
  private readonly intakes: Record<Stream, Intake>;
  private stored: HistoryPosition;
  /** When the bus stored the oldest message that is not yet in ClickHouse, of those being inserted and the others. */
  private oldestMs = { inserting: Infinity, waiting: Infinity };

  private constructor(
    private readonly bus: Bus,
    private readonly connection: Connection,
    private readonly read: HistoryPosition,
    private revision: number,
  ) {
    this.stored = { ...read };
    this.records = new RecordIntake(connection);
    this.intakes = { records: this.records, blocks: new BlockIntake(read.base) };
  }

  static async open(bus: Bus, connection: Connection): Promise<Writer> {
    const { revision, ...position } = await readHistoryPosition(bus.recall);
    const base = position.base || Date.now() * 1000;
    const writer = new Writer(bus, connection, { ...position, version: FORMAT_VERSION, base }, revision);
    await writer.note(writer.stored);
    return writer;
  }

  get lagSeconds(): number {
    return Math.max(0, (Date.now() - Math.min(this.oldestMs.inserting, this.oldestMs.waiting)) / 1000);
  }

  async run(parent: AbortSignal): Promise<void> {
    const running = childOf(parent);
    const { signal } = running;
    const parts = [this.gather('records', signal), this.gather('blocks', signal), this.keepInserting(signal)].map(
      (part) => part.finally(() => running.abort()),
    );
    await Promise.allSettled(parts);
    await Promise.all(parts);
    await this.insert();
  }

  private get isFull(): boolean {
    return this.intakes.records.bytes + this.intakes.blocks.bytes >= INSERT_BYTES;
  }

  private async gather(name: Stream, signal: AbortSignal): Promise<void> {
    const reading = { stream: STREAMS[name], subject: SUBJECTS[name], after: this.read[name], signal };
    for await (const messages of readStream(this.bus, reading)) {
      for (const message of messages) {
        while (this.isFull && !signal.aborted) await this.changed.wait(signal);
        if (signal.aborted) return;
        const lost = message.seq - this.read[name] - 1;
        if (lost > 0) log('error', `${lost} messages of ${name} left the bus before history stored them.`);
        (await this.intakes[name].prepare(message, lost > 0))();
        this.read[name] = message.seq;
        this.oldestMs.waiting = Math.min(this.oldestMs.waiting, message.info.timestampNanos / 1e6);
        if (this.isFull) this.changed.ring();
      }
    }
  }

  private async keepInserting(signal: AbortSignal): Promise<void> {
    for (let costMs = 0; !signal.aborted;) {
      const pauseMs = Math.min(PAUSE.mostMs, Math.max(PAUSE.leastMs, PAUSE.perInsertMs * costMs));
      if (!this.isFull) await this.changed.wait(signal, pauseMs);
      const startedAt = performance.now();
      await this.insert();
      costMs = performance.now() - startedAt;
    }
  }

  private async insert(): Promise<void> {
    const read = { ...this.read };
    if (read.records === this.stored.records && read.blocks === this.stored.blocks) return;
    const [loads, alerts] = [
      Object.values(this.intakes).flatMap((intake) => intake.take()),
      this.records.alerts.splice(0),
    ];
    this.oldestMs = { inserting: this.oldestMs.waiting, waiting: Infinity };
    this.changed.ring();
    try {
      for (const [table, rows] of loads) if (rows.length > 0) await this.connection.insert(table, rows);
      condition.problems.delete('store');
    } catch (error) {
      const isFull = /no space|not enough space|cannot reserve|disk is full/i.test(messageOf(error));
      const cause = isFull ? 'its disk is full. Free some space' : messageOf(error).slice(0, 300);
      condition.problems.set('store', `History cannot store anything, and data waits on the bus: ${cause}.`);
      log('error', condition.problems.get('store')!);
      throw error;
    }
    for (const alert of alerts) await queueAlert(this.bus, alert);
    await this.note(read);
    this.oldestMs.inserting = Infinity;
  }

  private async note(position: HistoryPosition): Promise<void> {
    const value = HistoryPosition.encode(position).finish();
    this.revision = await this.bus.state.put(HISTORY_KEY, value, { previousSeq: this.revision });
    this.stored = position;
  }
}
