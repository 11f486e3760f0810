import type { Block } from '../../../lib/model/block.ts';
import { type SampleClock, timeOf } from '../../../lib/model/time.ts';
import type { TimedBlock } from './source.ts';

/** Samples only ever arrive late, so of each window the least late one tells the error. */
const WINDOW_MS = 5000;
/** An error is worked off over about this long, which leaves 2 ms of a crystal that is 100 ppm off. */
const SETTLING_MS = 20_000;
const MAX_SLEW = 0.01;
/** A source that is further off than this does not run in real time, and its stated rate is kept. */
const MAX_ERROR_MS = 5000;
/** The wall clock has jumped if it moves this much against the monotonic one. */
const JUMP_MS = 20;
const LASTING_MS = 30_000;
/** A lasting jump that is smaller than this is worked off like any error. */
const STEP_MS = 1000;

/** One moment on both of the host's clocks, in milliseconds. */
export interface Moment {
  monotonic: number;
  wall: number;
}

export const now = (): Moment => ({ monotonic: performance.now(), wall: Date.now() });

/** A smooth mapping from a capture's samples to wall time, which follows the analyzer's crystal and never runs back. */
export class ClockMapper {
  /** How far the wall clock has stepped, in milliseconds, once that has lasted. The capture must then end. */
  step = 0;
  private clock: SampleClock;
  private rate: number;
  /** The wall clock less the monotonic one, jumps apart. */
  private offset: number;
  private jumpedAt: number | undefined;
  private windowEnd: number;
  private leastError = Infinity;

  /** The first `samples` samples had been taken by the given moment. */
  constructor(
    private readonly nominalRate: number,
    samples: number,
    { monotonic, wall }: Moment,
  ) {
    this.clock = {
      sample: 0,
      timeUs: Math.round(1000 * wall - (1e6 * samples) / nominalRate),
      sampleRate: nominalRate,
    };
    [this.rate, this.offset, this.windowEnd] = [nominalRate, wall - monotonic, monotonic + WINDOW_MS];
  }

  /** The samples up to `end` had been taken by this moment. */
  observe(end: number, { monotonic, wall }: Moment): void {
    const jump = wall - monotonic - this.offset;
    this.jumpedAt = Math.abs(jump) > JUMP_MS ? (this.jumpedAt ?? monotonic) : undefined;
    const isLasting = this.jumpedAt !== undefined && monotonic - this.jumpedAt > LASTING_MS;
    if (isLasting && Math.abs(jump) >= STEP_MS) this.step = jump;
    else if (isLasting) this.offset += jump;
    this.leastError = Math.min(this.leastError, monotonic + this.offset - timeOf(this.clock, end) / 1000);
    if (monotonic < this.windowEnd) return;
    const slew =
      Math.abs(this.leastError) > MAX_ERROR_MS
        ? 0
        : Math.max(-MAX_SLEW, Math.min(MAX_SLEW, this.leastError / SETTLING_MS));
    [this.rate, this.windowEnd, this.leastError] = [this.nominalRate / (1 + slew), monotonic + WINDOW_MS, Infinity];
  }

  /** The sample that is being taken at a moment, for going on after a gap. */
  sampleAt({ monotonic }: Moment): number {
    const { sample, timeUs, sampleRate } = this.clock;
    return Math.round(sample + ((1000 * (monotonic + this.offset) - timeUs) * sampleRate) / 1e6);
  }

  /** Blocks must come in order. Each starts at the very time that the one before ended. */
  stamp(block: Block): TimedBlock {
    this.clock = { sample: block.start, timeUs: timeOf(this.clock, block.start), sampleRate: this.rate };
    return { ...block, timeUs: this.clock.timeUs, clockRate: this.rate };
  }
}
