import { MAX_BLOCK_CHANGES } from '../../../lib/bus/block-codec.ts';
import { sliceBlock } from '../../../lib/model/block.ts';
import { timeOf } from '../../../lib/model/time.ts';
import { endTimeOf, type TimedBlock } from '../sources/source.ts';

const IDLE_BLOCK_MS = 1000;

/**
 * Decides which blocks go on the bus: each that has an edge, the first quiet one after those, and one a second while
 * the lines are idle. Idle samples in between ride with the next block, so none is left out.
 */
export class BlockPacer {
  private idle: TimedBlock | undefined;
  private levels: Uint32Array | undefined;
  private wasBusy = false;
  private sentAt = 0;

  add(block: TimedBlock, now = performance.now()): TimedBlock[] {
    if (block.dense) {
      this.levels = undefined;
      return [...this.flush(), block];
    }
    const isJoined = this.idle?.end === block.start;
    const before = isJoined ? [] : this.flush();
    const changesAtStart = block.levels[0] !== this.levels?.[0] || block.levels[1] !== this.levels[1];
    const isBusy = changesAtStart || block.samples.length > 1 || block.gapReason !== undefined;
    const whole = isJoined ? join(this.idle!, block, changesAtStart) : block;
    const isDue = isBusy || this.wasBusy || now - this.sentAt >= IDLE_BLOCK_MS;
    [this.levels, this.wasBusy, this.idle] = [block.levels.slice(-2), isBusy, isDue ? undefined : whole];
    if (isDue) this.sentAt = now;
    return isDue ? [...before, ...this.split(whole)] : before;
  }

  flush(): TimedBlock[] {
    const { idle } = this;
    this.idle = undefined;
    return idle ? [idle] : [];
  }

  private *split(block: TimedBlock): Generator<TimedBlock> {
    const { samples, end, timeUs, clockRate, gapReason } = block;
    const clock = { sample: block.start, timeUs, sampleRate: clockRate };
    for (let entry = 0; entry < samples.length; entry += MAX_BLOCK_CHANGES) {
      const piece = sliceBlock(block, samples[entry], samples[entry + MAX_BLOCK_CHANGES] ?? end);
      yield { ...piece, timeUs: timeOf(clock, piece.start), clockRate, gapReason: entry === 0 ? gapReason : undefined };
    }
  }
}

function join(idle: TimedBlock, block: TimedBlock, changesAtStart: boolean): TimedBlock {
  const offset = changesAtStart ? 1 : 0;
  const samples = new Float64Array(offset + block.samples.length);
  const levels = new Uint32Array(2 * samples.length);
  samples.set(block.samples, offset);
  levels.set(block.levels, 2 * offset);
  samples[0] = idle.start;
  levels.set(idle.levels);
  // The mean rate keeps the time of its end, and so the order of records, where the clock is being steered.
  const spanUs = endTimeOf(block) - idle.timeUs;
  const isSteady = endTimeOf({ ...idle, end: block.end }) === endTimeOf(block) || spanUs <= 0;
  return {
    ...idle,
    end: block.end,
    samples,
    levels,
    clockRate: isSteady ? idle.clockRate : (1e6 * (block.end - idle.start)) / spanUs,
  };
}
