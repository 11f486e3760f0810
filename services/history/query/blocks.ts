import { clockOf, decodeSamples, encodeSamples } from '../../../lib/bus/block-codec.ts';
import { sliceBlock } from '../../../lib/model/block.ts';
import { timeOf } from '../../../lib/model/time.ts';
import type {
  ReadBlocksRequest,
  ReadBlocksResponse,
  StoredBlock,
} from '../../../proto/generated/tapline/v1/history.ts';
import { SampleBlock } from '../../../proto/generated/tapline/v1/samples.ts';
import type { Readers } from '../store/readers.ts';
import { type Range, rangeOf } from './window.ts';

const PAGE = { blocks: 20_000, bytes: 4 << 20 };

export const OVERLAPS = 'device = {device:String} AND end_us >= {from:Int64} AND time_us <= {to:Int64}';

/** The blocks of a range between two places, each once. A pinned one may also still be among the others. */
export async function selectBlocks(
  readers: Readers,
  range: Range,
  after: number,
  last: number,
): Promise<StoredBlock[]> {
  const rows = await readers.select<[number, string]>(
    `SELECT place, base64Encode(data) FROM tapline.blocks WHERE ${OVERLAPS} AND place > ${after} AND place <= ${last} ORDER BY place`,
    { ...range },
  );
  return rows.flatMap(([place, text], index) =>
    place === rows[index - 1]?.[0] ? [] : { place, data: Buffer.from(text, 'base64') },
  );
}

export async function* readBlocks(
  readers: Readers,
  request: ReadBlocksRequest,
  signal: AbortSignal,
): AsyncGenerator<ReadBlocksResponse> {
  const range = rangeOf(request);
  let { after } = request;
  const [[total, later, end]] = await readers.select<number[]>(
    `SELECT count(), countIf(place > ${after}), max(place) FROM tapline.blocks WHERE ${OVERLAPS}`,
    { ...range },
  );
  let remaining = later;
  yield { blocks: [], total, remaining };
  while (after < end && !signal.aborted) {
    // Sizes first, since a block may hold ten bytes or a megabyte.
    const sizes = await readers.select<[place: number, size: number]>(
      `SELECT place, size FROM tapline.blocks WHERE ${OVERLAPS} AND place > ${after} AND place <= ${end}
       ORDER BY device, place LIMIT ${PAGE.blocks}`,
      { ...range },
    );
    let bytes = 0;
    const page = sizes.filter(([, size]) => (bytes += size) - size < PAGE.bytes);
    if (page.length === 0) return;
    const blocks = await selectBlocks(readers, range, after, (after = page.at(-1)![0]));
    remaining = after < end ? Math.max(0, remaining - page.length) : 0;
    yield { blocks: blocks.flatMap((block) => cutTo(range, block)), total, remaining };
  }
}

/** Leaves out the samples before and after the range. */
function cutTo({ from, to }: Range, stored: StoredBlock): StoredBlock[] {
  const message = SampleBlock.decode(stored.data);
  const clock = clockOf(message);
  const sampleAt = (timeUs: number): number =>
    clock.sample + Math.ceil(((timeUs - clock.timeUs) * clock.sampleRate) / 1e6);
  const [start, end] = [Math.max(message.start, sampleAt(from)), Math.min(message.end, sampleAt(to + 1))];
  if (start === message.start && end === message.end) return [stored];
  if (start >= end) return [];
  const samples = encodeSamples(sliceBlock(decodeSamples(message)!, start, end), message.channels);
  const cut = {
    ...message,
    packed: undefined,
    changes: undefined,
    ...samples,
    start,
    end,
    timeUs: timeOf(clock, start),
  };
  return [{ ...stored, data: SampleBlock.encode(cut).finish() }];
}
