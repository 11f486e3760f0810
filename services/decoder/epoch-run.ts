import { deserialize, serialize } from 'node:v8';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { decodeSamples, spelledOut } from '../../lib/bus/block-codec.ts';
import { toRow } from '../../lib/bus/rows.ts';
import { configure } from '../../lib/decode/configure.ts';
import { Instance } from '../../lib/decode/instance.ts';
import type { Block, CaptureFormat } from '../../lib/model/block.ts';
import { TaplineError } from '../../lib/model/errors.ts';
import { type DecodedRecord, positionOf } from '../../lib/model/records.ts';
import { type SampleClock, timeOf } from '../../lib/model/time.ts';
import { SampleBlock } from '../../proto/generated/tapline/v1/samples.ts';
import { Batcher } from './batcher.ts';
import type { BlockMessage, Output, RunSetup } from './protocol.ts';

/** A turn ends after the block that passes either. They change how records are batched, never what they say. */
const TURN_MS = 20;
const TURN_BYTES = 2 << 20;
const EXPIRED = 'the blocks left the bus before they were decoded';

interface Checkpoint {
  format: CaptureFormat;
  clock: SampleClock;
  block: number;
  /** Where the last block ended. */
  end: number;
  /** Set if the decoder could not be set up for this capture. */
  refusal?: string;
  instance?: unknown;
}

/** One epoch of one job, inside a decode thread: encoded blocks in, encoded records out. */
export class EpochRun {
  private readonly batcher: Batcher;
  /** Undefined before the first block. */
  private state: Checkpoint | undefined;
  private instance: Instance | undefined;

  private constructor(private readonly setup: RunSetup) {
    const { device, spec, epoch, published } = setup;
    this.batcher = new Batcher(
      { device, capture: epoch.capture, decoder: spec.id, epoch: epoch.number },
      epoch.next,
      published,
    );
  }

  static async open(setup: RunSetup): Promise<EpochRun> {
    const run = new EpochRun(setup);
    if (!setup.checkpoint) return run;
    const { instance, ...state }: Checkpoint = deserialize(inflateRawSync(setup.checkpoint));
    [run.state, run.batcher.block] = [state, state.block];
    if (!state.refusal) await run.start(state, instance);
    return run;
  }

  async push(blocks: BlockMessage[]): Promise<Output & { taken: number }> {
    const deadline = performance.now() + TURN_MS;
    let taken = 0;
    do await this.pushOne(blocks[taken++]);
    while (taken < blocks.length && performance.now() < deadline && this.batcher.waitingBytes < TURN_BYTES);
    return { ...this.output(), taken };
  }

  finish(isCutOff: boolean): Output {
    if (isCutOff && this.state) this.endInGap(this.state.end, 'the capture broke off, as when its host is killed');
    this.instance?.finish();
    return this.output();
  }

  save(): Uint8Array {
    return deflateRawSync(serialize({ ...this.state, block: this.batcher.block, instance: this.instance?.save() }), {
      level: 1,
    });
  }

  private async pushOne({ seq, data }: BlockMessage): Promise<void> {
    const message = SampleBlock.decode(data);
    const { start, end, timeUs, sampleRate, clockRate, channels, gapReason } = message;
    const clock = { sample: start, timeUs, sampleRate: clockRate || sampleRate };
    this.batcher.block = seq;
    if (this.state) this.state.clock = clock;
    else
      await this.begin(
        (this.state = { format: { sampleRate, channels: spelledOut(channels) }, clock, block: seq, end: start }),
        message,
      );
    const block = this.readSamples(message);
    if (block) this.instance?.push(block, gapReason || EXPIRED);
    else if (message.last && start > this.state.end) this.endInGap(start, gapReason || EXPIRED);
    this.state.end = end;
  }

  private endInGap(end: number, reason: string): void {
    this.instance?.finish();
    this.emit({ kind: 'gap', decoder: this.setup.spec.id, start: this.state!.end, end, reason });
  }

  /** A malformed block is left out, and so becomes a gap. */
  private readSamples(message: SampleBlock): Block | undefined {
    try {
      return decodeSamples(message);
    } catch (error) {
      if (!(error instanceof TaplineError)) throw error;
      this.emit({
        kind: 'log',
        decoder: this.setup.spec.id,
        level: 'error',
        sample: message.start,
        message: error.message,
      });
      return undefined;
    }
  }

  private async begin(state: Checkpoint, { gapReason, captureReason }: SampleBlock): Promise<void> {
    const { reason, missedStart } = this.setup.epoch;
    const [decoder, sample] = [this.setup.spec.id, state.clock.sample];
    if (missedStart) this.emit({ kind: 'gap', decoder, start: 0, end: sample, reason: gapReason || EXPIRED });
    if (captureReason) this.emit({ kind: 'event', decoder, type: 'capture', sample, message: captureReason });
    if (reason) this.emit({ kind: 'event', decoder, type: 'restart', sample, message: reason });
    try {
      await this.start(state);
    } catch (error) {
      if (!(error instanceof TaplineError)) throw error;
      state.refusal = error.message;
      this.emit({ kind: 'log', decoder, level: 'error', sample, message: error.message });
    }
  }

  private async start({ format }: Checkpoint, saved?: unknown): Promise<void> {
    const setup = await configure(this.setup.spec, this.setup.module, format);
    this.instance = new Instance(setup, (record) => this.emit(record), { saved });
  }

  private emit(record: DecodedRecord): void {
    this.batcher.add(toRow(record, timeOf(this.state!.clock, positionOf(record))));
  }

  private output(): Output {
    return {
      batches: this.batcher.take(),
      next: this.batcher.next,
      failure: this.state?.refusal ?? this.instance?.failure ?? '',
    };
  }
}
