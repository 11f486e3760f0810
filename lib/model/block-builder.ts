import type { Block } from './block.ts';

/** Entries in a block that a reader makes: enough to hide the cost per block, few enough to stay in cache. */
const BLOCK_ENTRIES = 16_384;

/** Collects levels, given in time order, into blocks. */
export class BlockBuilder {
  private samples = new Float64Array(1024);
  private levels = new Uint32Array(2048);
  private count = 1;

  constructor(start = 0) {
    this.samples[0] = start;
  }

  get isFull(): boolean {
    return this.count >= BLOCK_ENTRIES;
  }

  /** Sets the levels from `sample` on. The last call for one sample wins. */
  set(sample: number, low: number, high = 0): void {
    const replaces = sample === this.samples[this.count - 1];
    if (replaces) this.count -= 1;
    const at = 2 * this.count;
    if (at > 0 && this.levels[at - 2] === low >>> 0 && this.levels[at - 1] === high >>> 0) return;
    if (this.count === this.samples.length) this.grow();
    this.samples[this.count++] = sample;
    this.levels[at] = low;
    this.levels[at + 1] = high;
  }

  /** Closes the block at `end`, which lies after every sample set so far, and begins the next at `nextStart`. */
  take(end: number, nextStart = end): Block {
    const samples = this.samples.slice(0, this.count);
    const levels = this.levels.slice(0, 2 * this.count);
    this.samples[0] = nextStart;
    this.levels.set(levels.subarray(-2));
    this.count = 1;
    return { start: samples[0], end, samples, levels };
  }

  private grow(): void {
    const { samples, levels } = this;
    this.samples = new Float64Array(2 * samples.length);
    this.levels = new Uint32Array(2 * levels.length);
    this.samples.set(samples);
    this.levels.set(levels);
  }
}
