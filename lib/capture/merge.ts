import { type Block, sliceBlock } from '../model/block.ts';
import { BlockBuilder } from '../model/block-builder.ts';

/** Joins streams that hold different channels of one capture. Only samples that every stream covers come out. */
export function* mergeStreams(streams: Iterator<Block>[]): Generator<Block> {
  const heads: Block[] = [];
  for (let position = 0; ;) {
    for (const [index, stream] of streams.entries()) {
      while (!heads[index] || heads[index].end <= position) {
        const next = stream.next();
        if (next.done) return;
        heads[index] = next.value;
      }
    }
    const start = Math.max(position, ...heads.map((head) => head.start));
    const end = Math.min(...heads.map((head) => head.end));
    if (start < end) yield mergeBlocks(heads.map((head) => sliceBlock(head, start, end)));
    position = Math.max(start, end);
  }
}

function mergeBlocks(blocks: Block[]): Block {
  if (blocks.length === 1) return blocks[0];
  const { start, end } = blocks[0];
  const builder = new BlockBuilder(start);
  const entries = blocks.map(() => 0);
  for (let sample = start; sample < end;) {
    let [low, high, next] = [0, 0, end];
    for (let index = 0; index < blocks.length; index++) {
      const { samples, levels } = blocks[index];
      if (samples[entries[index] + 1] === sample) entries[index]++;
      low |= levels[2 * entries[index]];
      high |= levels[2 * entries[index] + 1];
      next = Math.min(next, samples[entries[index] + 1] ?? end);
    }
    builder.set(sample, low, high);
    sample = next;
  }
  return builder.take(end);
}
