import type { Block, Channel } from '../model/block.ts';
import { BlockBuilder } from '../model/block-builder.ts';
import { TaplineError } from '../model/errors.ts';
import { formatQuantity } from '../model/units.ts';
import type { Capture, OpenOptions } from './capture.ts';
import { FEMTOSECONDS, RateInference } from './rate-inference.ts';

/** The levels from one moment on. Readers may reuse the object. */
export interface TimedRow {
  /** In femtoseconds, never falling. */
  time: bigint;
  low: number;
  high: number;
  /** True where the file has no data from here to the next row. As the last row, it marks the end. */
  isGap?: boolean;
}

/** A file that gives times instead of samples. */
export interface TimedSource {
  path: string;
  channels: Channel[];
  /** The rate that the file states, if it does. */
  sampleRate?: number;
  rows(): Iterable<TimedRow>;
  /** The value of the last digit of its times, in femtoseconds. Asked after a pass over the rows. */
  resolution(): number;
}

/** Reads the file once for its rate and length, and again for its blocks. It is never expanded to samples. */
export function openTimed(source: TimedSource, options: OpenOptions): Capture {
  const stated = options.sampleRate ?? source.sampleRate;
  const inference = stated === undefined ? new RateInference() : undefined;
  const { origin, last } = survey(source, inference);
  const sampleRate = stated ?? announce(source, inference!, options);
  const bigRate = BigInt(sampleRate);
  const sampleAt = (time: bigint): number => Number(((time - origin) * bigRate + FEMTOSECONDS / 2n) / FEMTOSECONDS);
  const samples = sampleAt(last.time) + (last.isGap ? 0 : 1);
  if (!Number.isSafeInteger(samples)) {
    throw new TaplineError(`${source.path} is over 2^53 samples long at ${sampleRate} Hz. Give a lower --sample-rate.`);
  }

  function* blocks(): Generator<Block> {
    const builder = new BlockBuilder();
    const collapsed = new CollapsedPulses();
    let [blockStart, position, isInGap] = [0, 0, true];
    let damage: unknown;
    try {
      for (const row of source.rows()) {
        const sample = sampleAt(row.time);
        if (isInGap) builder.take(0, (blockStart = sample));
        else if (sample > blockStart && (row.isGap || (builder.isFull && sample > position))) {
          // A change on the very sample that the data ends on would lie outside the block.
          yield builder.take((blockStart = Math.max(sample, position + 1)));
        }
        isInGap = row.isGap === true;
        if (isInGap) continue;
        position = Math.max(sample, blockStart);
        collapsed.add(position, row);
        builder.set(position, row.low, row.high);
      }
    } catch (error) {
      damage = error;
    }
    if (!isInGap) yield builder.take(position + 1);
    if (collapsed.count > 0) {
      options.warn(
        `${collapsed.count} pulses of ${source.path} are shorter than a sample and lost. Raise --sample-rate.`,
      );
    }
    if (damage) throw damage;
  }

  return { sampleRate, channels: source.channels, samples, blocks };
}

function survey(source: TimedSource, inference: RateInference | undefined): { origin: bigint; last: TimedRow } {
  let origin: bigint | undefined;
  const last: TimedRow = { time: 0n, low: 0, high: 0, isGap: true };
  try {
    for (const { time, low, high, isGap } of source.rows()) {
      origin ??= time;
      if (!isGap && !last.isGap && (low !== last.low || high !== last.high) && time > origin) {
        inference?.add(time - origin, low ^ last.low, high ^ last.high);
      }
      [last.time, last.low, last.high, last.isGap] = [time, low, high, isGap];
    }
  } catch (error) {
    // What lies before the damage is still worth reading; the second pass throws in its place.
    if (origin === undefined) throw error;
  }
  if (origin === undefined) throw new TaplineError(`${source.path} holds no samples. Export it again.`);
  return { origin, last };
}

function announce(source: TimedSource, inference: RateInference, options: OpenOptions): number {
  const { rate, roundsEdges } = inference.finish(source.resolution());
  const how = roundsEdges ? 'with edges rounded to it' : 'inferred from its times';
  options.warn(
    `${source.path} states no sample rate: using ${formatQuantity(rate, 'Hz', 9)}, ${how}. --sample-rate overrides it.`,
  );
  return rate;
}

/** Counts the times that a channel changes twice within one sample. */
class CollapsedPulses {
  count = 0;
  private sample = -1;
  private readonly levels = [0, 0];
  private readonly changed = [0, 0];

  add(sample: number, { low, high }: TimedRow): void {
    const isFirst = this.sample < 0;
    if (sample !== this.sample) this.changed.fill(0);
    this.sample = sample;
    for (let word = 0; word < 2; word++) {
      const level = word === 0 ? low : high;
      const flipped = isFirst ? 0 : level ^ this.levels[word];
      for (let twice = flipped & this.changed[word]; twice !== 0; twice &= twice - 1) this.count++;
      this.changed[word] ^= flipped;
      this.levels[word] = level;
    }
  }
}
