import { readBatch, toRow } from '../../lib/bus/rows.ts';
import { Watermarks } from '../../lib/bus/watermarks.ts';
import { listOf } from '../../lib/model/errors.ts';
import type { DecodedRecord } from '../../lib/model/records.ts';
import { configureRule } from '../../lib/rules/configure.ts';
import { channelOf, gapAt, type Moment, type Rule, type RunningRule } from '../../lib/rules/rule.ts';
import { Batcher } from './batcher.ts';
import { fromCheckpoint, toCheckpoint } from './checkpoint.ts';
import type { Message, Output, Run, RunSetup, Turn } from './protocol.ts';

/** A channel that has not turned up this long after others did is probably misspelt. */
const MISSING_US = 10e6;
const MAX_NOTED_CHANNELS = 64;

interface Checkpoint {
  block: number;
  watermarks: Watermarks['places'];
  /** The channels that it has heard, and since when. */
  channels: Set<string>;
  hearsSinceUs?: number;
  own: unknown;
}

/** One epoch of a derived channel or an alert. */
export class RuleRun implements Run {
  private readonly batcher: Batcher;
  private readonly state: Checkpoint;
  private readonly rule: Rule;
  private readonly running: RunningRule;
  private readonly watermarks: Watermarks;
  private nowUs = 0;

  constructor(private readonly setup: RunSetup) {
    this.batcher = new Batcher(setup);
    this.rule = configureRule(setup.spec).rule;
    this.state = setup.checkpoint
      ? fromCheckpoint(setup.checkpoint)
      : { block: 0, watermarks: new Map(), channels: new Set(), own: this.rule.initial };
    this.watermarks = new Watermarks(this.state.watermarks);
    this.running = this.rule.start({ id: setup.spec.id, state: this.state.own, emit: (...made) => this.emit(...made) });
  }

  push(messages: Message[]): Turn {
    const startedAt = performance.now();
    let taken = 0;
    let wakeUs: number | undefined;
    do {
      this.hear(messages[taken++]);
      wakeUs = this.running.tick?.(this.nowUs);
    } while (taken < messages.length && !this.batcher.isTurnOver(startedAt));
    const wakeInMs = wakeUs && (wakeUs - this.nowUs) / 1000;
    return { ...this.finish(), taken, busyMs: performance.now() - startedAt, wakeInMs };
  }

  finish(): Output {
    const { channels, hearsSinceUs = Infinity } = this.state;
    const missing = this.nowUs > hearsSinceUs + MISSING_US && this.rule.channels.find((name) => !channels.has(name));
    return this.batcher.take(missing ? `${missing} has had no point yet. These have: ${listOf([...channels])}.` : '');
  }

  save(): Uint8Array {
    return toCheckpoint(this.state);
  }

  private hear(message: Message): void {
    const { state, setup } = this;
    const { id } = setup.spec;
    const nowUs = (this.nowUs = message.storedUs);
    const isFirst = state.block === 0;
    this.batcher.block = state.block = message.seq;
    if (isFirst && setup.epoch.missedFrom !== undefined) {
      const at = { capture: 'clock', sample: 0, timeUs: nowUs };
      this.emit(gapAt(id, at, 'it was away for longer than the bus keeps records, and may have missed some'), at);
    }
    const batch = readBatch(message);
    if (!batch || batch.decoder === id) return;
    const { decoder, capture, input } = batch;
    // What is decoded from the past must not raise an alert now, unless it is asked for by name.
    if (input === 'past' && !this.rule.decoders.includes(decoder)) return;
    for (const row of this.watermarks.fresh(decoder, batch).rows) {
      const heard = { decoder, capture, row, isDerived: input === 'records' };
      const channel = channelOf(heard);
      if (channel && (state.channels.size < MAX_NOTED_CHANNELS || this.rule.channels.includes(channel))) {
        state.channels.add(channel);
        state.hearsSinceUs ??= nowUs;
      }
      this.running.hear(heard, nowUs);
    }
  }

  private emit(record: DecodedRecord, { capture, timeUs }: Moment): void {
    this.batcher.add(toRow(record, timeUs), capture);
  }
}
