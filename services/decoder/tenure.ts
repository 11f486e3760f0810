import { readFileSync } from 'node:fs';
import type { JsMsg } from '@nats-io/jetstream';
import { type Bus, checked } from '../../lib/bus/bus.ts';
import { getModule } from '../../lib/bus/modules.ts';
import { STREAMS } from '../../lib/bus/subjects.ts';
import { revisionAt, specOf } from '../../lib/model/devices.ts';
import { assetPath } from '../../lib/wasm/assets.ts';
import { Epoch } from '../../proto/generated/tapline/v1/cluster.ts';
import type { Decoder, DecoderRevision, DecoderSetup } from '../../proto/generated/tapline/v1/devices.ts';
import { SampleBlock } from '../../proto/generated/tapline/v1/samples.ts';
import type { Ledger } from './ledger.ts';
import type { BlockMessage, Output } from './protocol.ts';
import type { RemoteRun, Threads } from './threads.ts';

const ENGINE: string = JSON.parse(readFileSync(assetPath('build.json'), 'utf8')).engine;
/** Each interval is drawn from this up to twice as much, so that jobs do not all save at once. */
const CHECKPOINT_MS = Number(process.env.TAPLINE_CHECKPOINT_MS) || 30_000;

export interface JobContext {
  bus: Bus;
  threads: Threads;
  device: string;
  /** The decoder as this worker last heard of it, and as the settings service has it now. */
  decoder(): Decoder;
  refresh(): Promise<void>;
}

/** One worker's time with one job: it cuts the device's blocks into epochs, decodes them and publishes the records. */
export class Tenure {
  /** The place in the block stream up to which the work is done. */
  position: number;
  failure: string;
  private run: RemoteRun | undefined;
  private queued: BlockMessage[] = [];
  private next = 0;
  private checkpointAt = 0;
  /** Why the epoch before could not be continued. */
  private interruption = '';
  private refreshedFor = '';

  constructor(
    private readonly context: JobContext,
    private readonly ledger: Ledger,
  ) {
    this.position = Math.max(ledger.state.block, context.decoder().revisions[0].fromBlock - 1);
    this.failure = ledger.state.failure;
  }

  /** Goes on with the open epoch, from its checkpoint. Failing that, the next block begins a new one. */
  async resume(): Promise<void> {
    const { state, tip } = this.ledger;
    const { epoch } = state;
    if (!epoch?.open) return;
    const setup = this.context.decoder().revisions.find(({ number }) => number === epoch.revision)?.setup;
    const checkpoint = epoch.checkpoint ? await this.ledger.loadCheckpoint(epoch.checkpoint) : undefined;
    if (epoch.engine === ENGINE && setup && checkpoint !== null) return this.startRun(epoch, setup, checkpoint);
    this.interruption = epoch.engine === ENGINE ? 'Its checkpoint was lost' : 'Tapline was upgraded';
    this.position = Math.max(this.position, tip.block);
  }

  async process(messages: readonly JsMsg[]): Promise<void> {
    for (const { seq, data } of messages) {
      const block = checked('block of samples', SampleBlock.decode(data));
      const revision = await this.revisionFor(seq, block);
      const { epoch } = this.ledger.state;
      // Blocks whose records are on the bus already belong to the epoch that made them, whatever has changed since.
      const isReplay = this.ledger.tip.epoch === epoch?.number && seq <= this.ledger.tip.block;
      const isNewCapture = block.capture !== epoch?.capture;
      if (isNewCapture || (revision.number !== epoch.revision && !isReplay)) await this.endEpoch(isNewCapture);
      if (!this.run && revision.setup) await this.beginEpoch(seq, block, revision);
      // A copy, since handing a view to a thread would copy the whole of the buffer behind it.
      if (this.run) this.queued.push({ seq, data: Uint8Array.from(data) });
      else this.position = seq;
      if (block.last) await this.endEpoch();
    }
    await this.drain();
    if (performance.now() >= this.checkpointAt) await this.checkpoint();
  }

  async endEpoch(isCutOff = false): Promise<void> {
    if (!this.run) return;
    await this.drain();
    await this.publish(await this.run.finish(isCutOff));
    await this.ledger.commit({
      block: this.position,
      failure: this.failure,
      epoch: { ...this.ledger.state.epoch!, open: false, checkpoint: '' },
    });
    await this.close();
  }

  async checkpoint(): Promise<void> {
    if (!this.run || this.position === this.ledger.state.block) return;
    const checkpoint = await this.ledger.storeCheckpoint(await this.run.save());
    await this.ledger.commit({
      block: this.position,
      failure: this.failure,
      epoch: { ...this.ledger.state.epoch!, checkpoint, next: this.next },
    });
    this.scheduleCheckpoint();
  }

  async close(): Promise<void> {
    await this.run?.close();
    this.run = undefined;
  }

  /** A capture's first block may overtake the news of the decoders that were declared for it. */
  private async revisionFor(seq: number, { capture }: SampleBlock): Promise<DecoderRevision> {
    if (capture !== this.refreshedFor) await this.context.refresh();
    this.refreshedFor = capture;
    return revisionAt(this.context.decoder(), seq);
  }

  private async beginEpoch(
    seq: number,
    { capture, start, gapReason }: SampleBlock,
    revision: DecoderRevision,
  ): Promise<void> {
    const { state, tip } = this.ledger;
    const previous = state.epoch;
    const isRestart = previous?.capture === capture;
    const cause = previous?.revision === revision.number ? this.interruption : 'Its settings changed';
    const epoch = Epoch.create({
      // The clock keeps epochs rising for history even if the bus is wiped.
      number: Math.max((previous?.number ?? 0) + 1, tip.epoch + 1, Date.now()),
      capture,
      revision: revision.number,
      engine: ENGINE,
      open: true,
      reason: isRestart ? `${cause}, so the decoder starts afresh here.` : '',
      missedStart: !isRestart && start > 0 && (gapReason !== '' || (await this.hasFallenBehind())),
    });
    [this.position, this.failure, this.interruption] = [seq - 1, '', ''];
    await this.ledger.commit({ block: this.position, failure: '', epoch });
    await this.startRun(epoch, revision.setup!);
  }

  private async hasFallenBehind(): Promise<boolean> {
    return (await this.context.bus.manager.streams.info(STREAMS.blocks)).state.first_seq > this.position + 1;
  }

  private async startRun(epoch: Epoch, setup: DecoderSetup, checkpoint?: Uint8Array): Promise<void> {
    const { bus, threads, device, decoder } = this.context;
    const { tip } = this.ledger;
    const module = await getModule(bus, setup);
    [this.run, this.next] = [threads.allot(), epoch.next];
    await this.run.open({
      device,
      spec: specOf(decoder().id, setup),
      module,
      epoch,
      checkpoint,
      published: tip.epoch === epoch.number ? tip.next : 0,
    });
    this.scheduleCheckpoint();
  }

  private async drain(): Promise<void> {
    while (this.queued.length > 0) {
      const output = await this.run!.push(this.queued);
      await this.publish(output);
      this.position = this.queued.splice(0, output.taken).at(-1)!.seq;
    }
  }

  private async publish({ batches, next, failure }: Output): Promise<void> {
    await this.ledger.publish(batches);
    [this.next, this.failure] = [next, failure];
  }

  private scheduleCheckpoint(): void {
    this.checkpointAt = performance.now() + CHECKPOINT_MS * (1 + Math.random());
  }
}
