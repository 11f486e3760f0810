import { type Block, sliceBlock } from '../model/block.ts';
import { type DecodedRecord, type Emit, positionOf } from '../model/records.ts';
import type { Setup } from './configure.ts';
import type { FileRun } from './decoder.ts';
import { Instance } from './instance.ts';

/** With several decoders, their records are merged by position after every this many changes. */
const MERGE_CHANGES = 8192;

/**
 * Runs decoders over a finite stream of blocks, and returns the failures of those that were stopped.
 * With `fileRun` they may read ahead; without, they get each block as a live worker would.
 * If reading throws, the decoders finish what they have before the error is passed on.
 */
export function decodeBlocks(
  setups: readonly Setup[],
  blocks: Iterable<Block>,
  emit: Emit,
  fileRun?: Omit<FileRun, 'readAhead'>,
): string[] {
  const source = new BlockSource(blocks);
  const isAlone = setups.length === 1;
  const held = setups.map((): DecodedRecord[] => []);
  const file = fileRun && (isAlone ? { ...fileRun, readAhead: () => source.next(true) } : { samples: fileRun.samples });
  const instances = setups.map(
    (setup, index) => new Instance(setup, isAlone ? emit : (record) => held[index].push(record), { file }),
  );
  const counter = new ChangeCounter();

  for (let block; instances.some(({ failure }) => !failure) && (block = source.next(false));) {
    for (const [piece, endsStretch] of isAlone ? [[block, false] as const] : counter.cut(block)) {
      for (const instance of instances) instance.push(piece);
      if (endsStretch) mergeInto(emit, held);
    }
  }
  for (const instance of instances) instance.finish();
  mergeInto(emit, held);
  if (source.damage) throw source.damage;
  return instances.flatMap(({ failure }) => failure ?? []);
}

/** Blocks with one of look-ahead. An error in reading ends them, and is kept. */
class BlockSource {
  damage: unknown;
  private readonly blocks: Iterator<Block>;
  private waiting: Block | undefined;
  private end = 0;

  constructor(blocks: Iterable<Block>) {
    this.blocks = blocks[Symbol.iterator]();
  }

  next(stopsAtGap: boolean): Block | undefined {
    try {
      this.waiting ??= this.blocks.next().value;
    } catch (error) {
      this.damage = error;
    }
    const block = this.waiting;
    if (!block || (stopsAtGap && block.start > this.end)) return undefined;
    [this.waiting, this.end] = [undefined, block.end];
    return block;
  }
}

/** Cuts blocks at places that depend on the signal alone, so that the merged order does not depend on block sizes. */
class ChangeCounter {
  private count = 0;
  private low = 0;
  private high = 0;

  *cut(block: Block): Generator<readonly [Block, endsStretch: boolean]> {
    const { samples, levels } = block;
    let start = block.start;
    for (let entry = 0; entry < samples.length; entry++) {
      if (levels[2 * entry] === this.low && levels[2 * entry + 1] === this.high) continue;
      [this.low, this.high] = [levels[2 * entry], levels[2 * entry + 1]];
      if (++this.count % MERGE_CHANGES === 0) yield [sliceBlock(block, start, (start = samples[entry] + 1)), true];
    }
    if (start < block.end) yield [sliceBlock(block, start, block.end), false];
  }
}

/** Empties the lists into `emit`, by position, keeping each list's own order. */
function mergeInto(emit: Emit, lists: DecodedRecord[][]): void {
  const taken = lists.map(() => 0);
  const headOf = (list: number): number =>
    taken[list] < lists[list].length ? positionOf(lists[list][taken[list]]) : Infinity;
  for (;;) {
    let first = 0;
    for (let list = 1; list < lists.length; list++) if (headOf(list) < headOf(first)) first = list;
    if (headOf(first) === Infinity) break;
    emit(lists[first][taken[first]++]);
  }
  for (const list of lists) list.length = 0;
}
