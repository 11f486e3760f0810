export const MAX_CHANNELS = 64;

export interface Channel {
  /** The channel's bit in a sample. A capture may skip numbers. */
  index: number;
  name: string;
  /** True if the levels come from comparing an analog signal with a threshold. */
  analog?: boolean;
}

/** What a decoder needs to know about a capture before its first block. */
export interface CaptureFormat {
  /** In Hz; undefined if the source does not say. */
  sampleRate: number | undefined;
  channels: Channel[];
  /** The size of its file, if it has one: a hint at how much work lies ahead. */
  fileBytes?: number;
}

/**
 * The samples from `start` up to, but not including, `end`, as a list of changes.
 * The first entry is always at `start`, changed or not, so that every block stands alone.
 * A block that starts later than its predecessor ended follows a gap.
 */
export interface Block {
  start: number;
  end: number;
  /** Rising sample numbers, exact up to 2^53. */
  samples: Float64Array;
  /** Two words for each entry of `samples`: the levels of channels 0 to 31, then of 32 to 63. */
  levels: Uint32Array;
}

export function levelAt(block: Block, entry: number, channel: number): number {
  return (block.levels[2 * entry + (channel >> 5)] >>> (channel & 31)) & 1;
}

/** How many bits a sample needs to hold these channels. */
export function widthOf(channels: readonly Channel[]): number {
  return channels.reduce((width, { index }) => Math.max(width, index + 1), 0);
}

export function numberedChannels(count: number): Channel[] {
  return Array.from({ length: count }, (_, index) => ({ index, name: `D${index}` }));
}

/** The index of the first of `sorted[from..to)` that is not below `value`; `to` if there is none. */
export function lowerBound(sorted: ArrayLike<number>, value: number, from = 0, to = sorted.length): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (sorted[middle] < value) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** The part of a block from `start` up to `end`, which must lie inside it. */
export function sliceBlock(block: Block, start: number, end: number): Block {
  if (start === block.start && end === block.end) return block;
  const first = lowerBound(block.samples, start + 1) - 1;
  const last = lowerBound(block.samples, end, first);
  const samples = block.samples.slice(first, last);
  samples[0] = start;
  return { start, end, samples, levels: block.levels.slice(2 * first, 2 * last) };
}

/** Cuts blocks at every multiple of `size` samples. */
export function* cutBlocks(blocks: Iterable<Block>, size: number): Generator<Block> {
  for (const block of blocks) {
    for (let start = block.start; start < block.end;) {
      const end = Math.min(block.end, start - (start % size) + size);
      yield sliceBlock(block, start, end);
      start = end;
    }
  }
}
