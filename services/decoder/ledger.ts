import { nuid } from '@nats-io/transport-node';
import type { Bus } from '../../lib/bus/bus.ts';
import { checked, FORMAT_VERSION } from '../../lib/bus/format.ts';
import { readJob } from '../../lib/bus/progress.ts';
import { jobKey, recordsSubject } from '../../lib/bus/subjects.ts';
import { endOfTurn, within } from '../../lib/service/waiting.ts';
import { JobState } from '../../proto/generated/tapline/v1/cluster.ts';
import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';

const LOADING_MS = 20_000;

/** How far a job's records on the bus reach. They may be ahead of its checkpoint. */
export interface Tip {
  epoch: number;
  next: number;
  block: number;
  /** Where its last record ends. */
  sample: number;
}

/**
 * Everything that a job writes to the bus. Each write names the one before it, so that of two workers that believe
 * they hold the job, the one that is behind fails and changes nothing.
 */
export class Ledger {
  /** The tip when the job was taken. */
  tip: Tip = { epoch: 0, next: 0, block: 0, sample: 0 };
  private readonly subject: string;
  private lastBatch = 0;

  private constructor(
    private readonly bus: Bus,
    private readonly device: string,
    private readonly decoder: string,
    public state: JobState,
    private revision: number,
  ) {
    this.subject = recordsSubject(device, decoder);
  }

  static async read(bus: Bus, device: string, decoder: string): Promise<Ledger> {
    const { job, revision } = await readJob(bus.recall, device, decoder);
    return new Ledger(bus, device, decoder, job, revision);
  }

  async take(change: Partial<JobState>): Promise<void> {
    await this.commit(change);
    const message = await this.bus.recall(this.subject);
    if (!message) return;
    const { epoch, first, rows, block } = checked('batch of records', RecordBatch.decode(message.data));
    [this.lastBatch, this.tip] = [message.seq, { epoch, next: first + rows.length, block, sample: rows.at(-1)!.end }];
  }

  /** The clock keeps epochs rising for history even if the bus is wiped. */
  nextEpoch(): number {
    return Math.max((this.state.epoch?.number ?? 0) + 1, this.tip.epoch + 1, Date.now());
  }

  async publish(batches: readonly Uint8Array[]): Promise<void> {
    for (const batch of batches) {
      await endOfTurn();
      const expect = { lastSubjectSequence: this.lastBatch };
      this.lastBatch = (await this.bus.streams.publish(this.subject, batch, { expect })).seq;
    }
  }

  /** Deletes the checkpoint that the new state no longer names. */
  async commit(change: Partial<JobState>): Promise<void> {
    const old = this.state.epoch?.checkpoint;
    const state = { ...this.state, ...change, version: FORMAT_VERSION, records: this.lastBatch || this.state.records };
    this.revision = await this.bus.state.put(jobKey(this.device, this.decoder), JobState.encode(state).finish(), {
      previousSeq: this.revision,
    });
    this.state = state;
    if (old && old !== state.epoch?.checkpoint) void this.forget(old);
  }

  /** Returns its key, which is new each time, so that a worker that has lost the job overwrites nothing. */
  async storeCheckpoint(bytes: Uint8Array): Promise<string> {
    const name = `${jobKey(this.device, this.decoder)}.${nuid.next()}`;
    await this.bus.checkpoints.putBlob({ name }, bytes);
    return name;
  }

  /** Null if it is gone or damaged. */
  loadCheckpoint(name: string): Promise<Uint8Array | null> {
    return within(LOADING_MS, 'Loading its checkpoint', this.bus.checkpoints.getBlob(name)).catch((error) => {
      if (/digest|corrupt/i.test(String(error))) return null;
      throw error;
    });
  }

  /** Deleting an object would leave a marker for each checkpoint, for days. One that is missed here expires. */
  private async forget(name: string): Promise<void> {
    const { checkpoints, manager } = this.bus;
    try {
      const { bucket, nuid: id, revision } = (await checkpoints.info(name))!;
      await manager.streams.deleteMessage(`OBJ_${bucket}`, revision, false);
      await manager.streams.purge(`OBJ_${bucket}`, { filter: `$O.${bucket}.C.${id}` });
    } catch {
      return;
    }
  }
}
