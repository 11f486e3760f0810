import { type Block, levelAt, lowerBound } from '../model/block.ts';
import { blockOfLines, EdgeWalker } from '../model/edges.ts';
import { LimitError } from '../model/errors.ts';

/** One channel's transitions. Number 0 is no edge: it gives the level at the start. Old ones can be dropped. */
export class Transitions {
  /** The number of the oldest one that is still held. */
  first = 0;
  /** One more than the number of the newest. */
  end = 0;
  private samples = new Float64Array(64);

  constructor(
    readonly channel: number,
    /** The level of transition k is `(k + parity) & 1`. */
    readonly parity: number,
  ) {}

  push(sample: number): void {
    const held = this.end++ - this.first;
    if (held === this.samples.length) {
      const grown = new Float64Array(2 * held);
      grown.set(this.samples);
      this.samples = grown;
    }
    this.samples[held] = sample;
  }

  sampleOf(index: number): number {
    return this.slice(index, index + 1)[0];
  }

  levelOf(index: number): number {
    return (index + this.parity) & 1;
  }

  /** A view that the next `push` or `dropBefore` may spoil. */
  slice(from: number, to: number): Float64Array {
    if (from < this.first) throw this.tooOld();
    return this.samples.subarray(from - this.first, to - this.first);
  }

  /** The number of the first transition at or after `sample`, counting only those that are held. */
  firstFrom(sample: number): number {
    return this.first + lowerBound(this.samples, sample, 0, this.end - this.first);
  }

  /** The number of the last transition before `sample`, or 0. */
  lastBefore(sample: number): number {
    const index = Math.max(0, this.firstFrom(sample) - 1);
    if (index < this.first) throw this.tooOld();
    return index;
  }

  levelAt(sample: number): number {
    return this.levelOf(this.lastBefore(sample + 1));
  }

  dropBefore(index: number): void {
    // Moving the rest costs as much as holding them, so it is done only when it frees as many.
    if (index - this.first < this.end - index) return;
    this.samples.copyWithin(0, index - this.first, this.end - this.first);
    this.first = index;
  }

  private tooOld(): LimitError {
    return new LimitError(
      `it read back to edges of channel ${this.channel} that are no longer held. See the look-back limit in docs/scripts.md.`,
    );
  }
}

export interface SavedEdges {
  known: number;
  isEnded: boolean;
  levels: [number, number] | undefined;
  /** Distances between transitions, which compress far better than their positions. */
  lines: { parity: number; first: number; steps: Float64Array }[];
}

/** The signal as a script sees it: a list of transitions for each channel. */
export class EdgeStore {
  /** Everything before this sample is known. */
  known = 0;
  isEnded = false;
  /** How many changes `blocks` holds. */
  unsorted = 0;
  private readonly walker = new EdgeWalker();
  private sorted: Transitions[] = [];
  /** Blocks are split by channel only when that is asked for, which a stacked script never does. */
  private readonly blocks: Block[] = [];

  constructor(
    private readonly channelCount: number,
    saved?: SavedEdges,
  ) {
    if (!saved) return;
    [this.known, this.isEnded, this.walker.levels] = [saved.known, saved.isEnded, saved.levels];
    this.sorted = saved.lines.map(({ parity, first, steps }, channel) => {
      const line = new Transitions(channel, parity);
      line.first = line.end = first;
      let sample = 0;
      for (const step of steps) line.push((sample += step));
      return line;
    });
  }

  get lines(): Transitions[] {
    if (this.unsorted > 0) for (const block of this.blocks.splice(0)) this.sort(block);
    this.unsorted = 0;
    return this.sorted;
  }

  append(block: Block): void {
    this.blocks.push(block);
    this.unsorted += block.samples.length;
    this.known = block.end;
  }

  /** All that is held of every channel, for a sub-decoder that starts late. */
  replay(): Block[] {
    if (this.sorted.length === 0) return this.blocks;
    const start = Math.max(...this.lines.map((line) => line.sampleOf(line.first)));
    const lines = this.lines.map((line) => {
      const first = line.firstFrom(start + 1);
      return { channel: line.channel, level: line.levelOf(first - 1), edges: line.slice(first, line.end) };
    });
    return [blockOfLines(start, this.known, lines)];
  }

  save(): SavedEdges {
    const lines = this.lines.map((line) => {
      const steps = line
        .slice(line.first, line.end)
        .map((sample, index, samples) => sample - (samples[index - 1] ?? 0));
      return { parity: line.parity, first: line.first, steps };
    });
    return { known: this.known, isEnded: this.isEnded, levels: this.walker.levels, lines };
  }

  private sort(block: Block): void {
    const { sorted } = this;
    for (let channel = sorted.length; channel < this.channelCount; channel++) {
      sorted.push(new Transitions(channel, levelAt(block, 0, channel)));
      sorted[channel].push(block.start);
    }
    this.walker.walk(block, (channel, sample) => sorted[channel]?.push(sample));
  }
}
