import { readFileSync } from 'node:fs';
import { getModule } from '../../lib/bus/modules.ts';
import { inputOf, revisionAt, specOf } from '../../lib/model/devices.ts';
import { NotFoundError } from '../../lib/model/errors.ts';
import { counter } from '../../lib/service/metrics.ts';
import { assetPath } from '../../lib/wasm/assets.ts';
import { Epoch } from '../../proto/generated/tapline/v1/cluster.ts';
import type { DecoderRevision, DecoderSetup } from '../../proto/generated/tapline/v1/devices.ts';
import type { JobContext } from './context.ts';
import type { Feed, Head } from './feeds.ts';
import type { Ledger } from './ledger.ts';
import type { Load } from './load.ts';
import type { Message, Output, RunSetup } from './protocol.ts';
import { JobFault, type Lane, type RemoteRun } from './threads.ts';

const ENGINE: string = JSON.parse(readFileSync(assetPath('build.json'), 'utf8')).engine;
/** Each interval is drawn from this up to twice as much, so that jobs do not all save at once. */
const CHECKPOINT_MS = Number(process.env.TAPLINE_CHECKPOINT_MS) || 30_000;
/** A successor repeats the work since the last checkpoint, so a busy job saves sooner. */
const CHECKPOINT_WORK_MS = 2000;

const made = counter('decoded_records', 'Records that this worker has made');

/** One worker's time with one job: it cuts the input into epochs, runs them and publishes the records. */
export class Tenure {
  /** The place in the input up to which the work is done. */
  position: number;
  failure: string;
  gaps: number;
  private run: (RemoteRun & { lane: Lane; setup: RunSetup }) | undefined;
  private queued: Message[] = [];
  private next = 0;
  private checkpointAt = 0;
  private unsavedMs = 0;
  /** Why the epoch before could not be continued. */
  private interruption = '';
  private refreshedFor = '';

  constructor(
    private readonly context: JobContext,
    private readonly feed: Feed,
    private readonly ledger: Ledger,
    private readonly load: Load,
  ) {
    this.position = Math.max(ledger.state.block, context.decoder().revisions[0].fromBlock - 1);
    [this.failure, this.gaps] = [ledger.state.failure, ledger.state.gaps];
  }

  /** Goes on with the open epoch, from its checkpoint. Failing that, the next message begins a new one. */
  async resume(): Promise<void> {
    const { state, tip } = this.ledger;
    const { epoch } = state;
    if (!epoch?.open) return;
    const setup = this.context.decoder().revisions.find(({ number }) => number === epoch.revision)?.setup;
    const checkpoint = epoch.checkpoint ? await this.ledger.loadCheckpoint(epoch.checkpoint) : undefined;
    // Its holder deletes a checkpoint after saving the next, and then this write fails.
    if (checkpoint === null) await this.ledger.commit({});
    // Without the blocks that made the records since the checkpoint, a replay would number others the same.
    // If its records have left the bus too, there may have been some.
    const cannotReplay =
      (tip.epoch === 0 || (tip.epoch === epoch.number && tip.block > state.block)) &&
      (await this.feed.hasLost(state.block));
    if (epoch.engine !== ENGINE) this.interruption = 'Tapline was upgraded';
    else if (!setup || checkpoint === null) this.interruption = 'Its checkpoint was lost';
    else if (cannotReplay) this.interruption = 'It fell behind what the bus keeps';
    else return this.startRun(epoch, setup, checkpoint);
    if (tip.epoch === epoch.number) this.position = Math.max(this.position, tip.block);
  }

  async process(messages: readonly Message[]): Promise<void> {
    for (const message of messages) {
      const { seq } = message;
      const head = this.feed.headOf(message);
      if (!head) continue;
      const revision = await this.revisionFor(seq, head);
      const { epoch } = this.ledger.state;
      // Messages whose records are on the bus already belong to the epoch that made them, whatever has changed since.
      const isReplay = this.ledger.tip.epoch === epoch?.number && seq <= this.ledger.tip.block;
      const isNewCapture = head.capture !== epoch?.capture;
      const isNewEpoch = isNewCapture || (revision.number !== epoch.revision && !isReplay);
      if (isNewEpoch) await this.endEpoch(isNewCapture);
      if (!this.run && revision.setup && (isNewEpoch || !epoch.parked)) await this.beginEpoch(seq, head, revision);
      if (this.run) this.queued.push(message);
      else this.position = seq;
      if (head.last) await (this.run ? this.endEpoch() : this.checkpoint());
    }
    await this.drain();
    if (performance.now() >= this.checkpointAt || this.unsavedMs > CHECKPOINT_WORK_MS) await this.checkpoint();
  }

  async endEpoch(isCutOff = false): Promise<void> {
    if (!this.run) return;
    await this.drain();
    await this.publish(await this.run.finish(isCutOff));
    await this.commit({ open: false, checkpoint: '' });
    await this.close();
  }

  async checkpoint(): Promise<void> {
    if (this.position === this.ledger.state.block) return;
    const saved = this.run && { checkpoint: await this.ledger.storeCheckpoint(await this.run.save()), next: this.next };
    await this.commit(saved);
    this.scheduleCheckpoint();
  }

  async close(): Promise<void> {
    await this.run?.close();
    this.run = undefined;
  }

  private commit(change?: Partial<Epoch>): Promise<void> {
    const { position: block, failure, gaps, ledger } = this;
    return ledger.commit({
      block,
      failure,
      gaps,
      epoch: change ? { ...ledger.state.epoch!, ...change } : ledger.state.epoch,
    });
  }

  /** A capture's first block may overtake the news of the decoders that were declared for it. */
  private async revisionFor(seq: number, { capture }: Head): Promise<DecoderRevision> {
    if (capture !== this.refreshedFor) await this.context.refresh();
    this.refreshedFor = capture;
    return revisionAt(this.context.decoder(), seq);
  }

  private async beginEpoch(seq: number, { capture, start, gapReason }: Head, revision: DecoderRevision): Promise<void> {
    const { state, tip } = this.ledger;
    const previous = state.epoch;
    const isRestart = previous?.capture === capture;
    const isSameSetup = previous?.revision === revision.number;
    const mayHaveMissed = isRestart ? isSameSetup : start > 0;
    const hasMissed = mayHaveMissed && (gapReason !== '' || (await this.feed.hasLost(this.position)));
    const epoch = Epoch.create({
      number: this.ledger.nextEpoch(),
      capture,
      revision: revision.number,
      engine: ENGINE,
      open: true,
      reason: isRestart
        ? `${isSameSetup ? this.interruption || 'Its capture went on' : 'Its settings changed'}, so the decoder starts afresh here.`
        : '',
      missedFrom: hasMissed ? (isRestart ? (tip.epoch > 0 ? tip.sample : start) : 0) : undefined,
    });
    [this.position, this.failure, this.interruption] = [seq - 1, '', ''];
    await this.commit(epoch);
    await this.startRun(epoch, revision.setup!);
  }

  private async startRun(epoch: Epoch, given: DecoderSetup, checkpoint?: Uint8Array): Promise<void> {
    const { bus, device, decoder } = this.context;
    const { tip } = this.ledger;
    const input = inputOf(decoder());
    const module =
      input === 'records'
        ? undefined
        : await getModule(bus, given).catch((error) => {
            throw error instanceof NotFoundError ? new JobFault(error.message) : error;
          });
    const published = tip.epoch === epoch.number ? tip.next : 0;
    await this.open({ device, input, spec: specOf(decoder().id, given), module, epoch, published }, checkpoint);
    this.scheduleCheckpoint();
  }

  private async open(setup: RunSetup, checkpoint?: Uint8Array): Promise<void> {
    const { lane } = this.load;
    [this.run, this.next] = [{ ...this.context.threads.allot(lane), lane, setup }, setup.epoch.next];
    await this.run.open({ ...setup, checkpoint });
  }

  private async changeLane(): Promise<void> {
    const { setup } = this.run!;
    const saved = await this.run!.save();
    await this.close();
    await this.open({ ...setup, epoch: { ...setup.epoch, next: this.next } }, saved);
  }

  private async drain(): Promise<void> {
    while (this.queued.length > 0) {
      const turn = await this.run!.push(this.queued);
      await this.publish(turn);
      this.position = this.queued.splice(0, turn.taken).at(-1)?.seq ?? this.position;
      this.feed.wakeIn?.(turn.wakeInMs ?? Infinity);
      this.load.add(turn.busyMs);
      this.unsavedMs += turn.busyMs;
      if (this.load.lane !== this.run!.lane) await this.changeLane();
    }
  }

  private async publish({ batches, next, records, gaps, failure }: Output): Promise<void> {
    await this.ledger.publish(batches);
    made.inc(records);
    [this.next, this.failure, this.gaps] = [next, failure, this.gaps + gaps];
  }

  private scheduleCheckpoint(): void {
    [this.checkpointAt, this.unsavedMs] = [performance.now() + CHECKPOINT_MS * (1 + Math.random()), 0];
  }
}
