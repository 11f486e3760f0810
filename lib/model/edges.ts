import type { Block } from './block.ts';
import { BlockBuilder } from './block-builder.ts';

/** One channel, as its level at the start and the samples at which that flips. */
export interface Line {
  channel: number;
  level: number;
  edges: ArrayLike<number>;
}

/** Joins lines, whose edges lie from `start` up to `end`, into one block. */
export function blockOfLines(start: number, end: number, lines: readonly Line[]): Block {
  const builder = new BlockBuilder(start);
  const words = [0, 0];
  for (const { channel, level } of lines) words[channel >> 5] |= level << (channel & 31);
  const moving = lines.filter(({ edges }) => edges.length > 0);
  const taken = moving.map(() => 0);
  for (let sample = start; sample < end;) {
    let next = end;
    for (let line = 0; line < moving.length; line++) {
      const { channel, edges } = moving[line];
      for (; edges[taken[line]] === sample; taken[line]++) words[channel >> 5] ^= 1 << (channel & 31);
      if (taken[line] < edges.length) next = Math.min(next, edges[taken[line]]);
    }
    builder.set(sample, words[0], words[1]);
    sample = next;
  }
  return builder.take(end);
}

/** Follows a stream of blocks, and tells each edge of each channel. */
export class EdgeWalker {
  /** The levels at the end of the last block; undefined before the first. */
  constructor(public levels?: [low: number, high: number]) {}

  walk({ samples, levels }: Block, onEdge: (channel: number, sample: number) => void): void {
    const last = (this.levels ??= [levels[0], levels[1]]);
    for (let entry = 0; entry < samples.length; entry++) {
      for (let word = 0; word < 2; word++) {
        const now = levels[2 * entry + word];
        for (let changed = now ^ last[word]; changed !== 0; changed &= changed - 1) {
          onEdge(32 * word + 31 - Math.clz32(changed & -changed), samples[entry]);
        }
        last[word] = now;
      }
    }
  }
}
