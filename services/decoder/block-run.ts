import { clockOf, decodeSamples, spelledOut } from '../../lib/bus/block-codec.ts';
import { toRow } from '../../lib/bus/rows.ts';
import { configure } from '../../lib/decode/configure.ts';
import { Instance } from '../../lib/decode/instance.ts';
import { type Block, type CaptureFormat, lowerBound, sliceBlock } from '../../lib/model/block.ts';
import { TaplineError } from '../../lib/model/errors.ts';
import { type DecodedRecord, positionOf } from '../../lib/model/records.ts';
import { type SampleClock, timeOf } from '../../lib/model/time.ts';
import { SampleBlock } from '../../proto/generated/tapline/v1/samples.ts';
import { Batcher } from './batcher.ts';
import { fromCheckpoint, toCheckpoint } from './checkpoint.ts';
import type { Message, Output, Run, RunSetup, Turn } from './protocol.ts';

/** A busy block is fed in slices of this many changes, between which a turn can end. */
const SLICE_CHANGES = 2048;
const EXPIRED = 'the blocks left the bus before they were decoded';

interface Checkpoint {
  format: CaptureFormat;
  clock: SampleClock;
  block: number;
  /** Up to where the samples have been fed. */
  end: number;
  /** Set if the decoder could not be set up for this capture. */
  refusal?: string;
  instance?: unknown;
}

/** One epoch of a decoder or a trigger. */
export class BlockRun implements Run {
  private readonly batcher: Batcher;
  /** Undefined before the first block. */
  private state: Checkpoint | undefined;
  private instance: Instance | undefined;

  private constructor(private readonly setup: RunSetup) {
    this.batcher = new Batcher(setup);
  }

  static async open(setup: RunSetup): Promise<BlockRun> {
    const run = new BlockRun(setup);
    if (!setup.checkpoint) return run;
    const { instance, ...state } = fromCheckpoint<Checkpoint>(setup.checkpoint);
    [run.state, run.batcher.block] = [state, state.block];
    if (!state.refusal) await run.start(state, instance);
    return run;
  }

  async push(messages: Message[]): Promise<Turn> {
    const isFirst = !this.state;
    if (isFirst) await this.begin(messages[0]);
    const startedAt = performance.now();
    let taken = 0;
    while (taken < messages.length && this.feed(messages[taken], startedAt)) {
      taken++;
      if (this.batcher.isTurnOver(startedAt)) break;
    }
    // The first turn compiles and starts the decoder, which says nothing of its weight.
    return { ...this.output(), taken, busyMs: isFirst ? 0 : performance.now() - startedAt };
  }

  finish(isCutOff: boolean): Output {
    if (isCutOff && this.state) this.endInGap(this.state.end, 'the capture broke off, as when its host is killed');
    this.instance?.finish();
    return this.output();
  }

  save(): Uint8Array {
    return toCheckpoint({ ...this.state, block: this.batcher.block, instance: this.instance?.save() });
  }

  /** False if the turn ended before the block did. Samples that have been fed are never fed again. */
  private feed({ seq, data }: Message, startedAt: number): boolean {
    const [state, message] = [this.state!, SampleBlock.decode(data)];
    const reason = message.gapReason || EXPIRED;
    [this.batcher.block, state.clock] = [seq, clockOf(message)];
    const block = this.readSamples(message);
    if (!block && message.last && message.start > state.end) this.endInGap(message.start, reason);
    while (block && state.end < block.end) {
      const from = Math.max(state.end, block.start);
      state.end = block.samples[lowerBound(block.samples, from) + SLICE_CHANGES] ?? block.end;
      this.instance?.push(sliceBlock(block, from, state.end), reason);
      if (state.end < block.end && this.batcher.isTurnOver(startedAt)) return false;
    }
    return true;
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
      return void this.tell(error, message.start);
    }
  }

  private async begin({ seq, data }: Message): Promise<void> {
    const message = SampleBlock.decode(data);
    const { start: sample, sampleRate, channels, gapReason, captureReason } = message;
    const { reason, missedFrom } = this.setup.epoch;
    const decoder = this.setup.spec.id;
    const format = { sampleRate, channels: spelledOut(channels) };
    const state: Checkpoint = (this.state = { format, clock: clockOf(message), block: seq, end: sample });
    this.batcher.block = seq;
    if (missedFrom !== undefined)
      this.emit({
        kind: 'gap',
        decoder,
        start: Math.min(missedFrom, sample),
        end: sample,
        reason: gapReason || EXPIRED,
      });
    if (captureReason) this.emit({ kind: 'event', decoder, type: 'capture', sample, message: captureReason });
    if (reason) this.emit({ kind: 'event', decoder, type: 'restart', sample, message: reason });
    await this.start(state).catch((error) => (state.refusal = this.tell(error, sample)));
  }

  private async start({ format }: Checkpoint, saved?: unknown): Promise<void> {
    const setup = await configure(this.setup.spec, this.setup.module!, format);
    this.instance = new Instance(setup, (record) => this.emit(record), { saved });
  }

  private tell(error: unknown, sample: number): string {
    if (!(error instanceof TaplineError)) throw error;
    this.emit({ kind: 'log', decoder: this.setup.spec.id, level: 'error', sample, message: error.message });
    return error.message;
  }

  private emit(record: DecodedRecord): void {
    this.batcher.add(toRow(record, timeOf(this.state!.clock, positionOf(record))), this.setup.epoch.capture);
  }

  private output(): Output {
    return this.batcher.take(this.state?.refusal ?? this.instance?.failure ?? '');
  }
}
