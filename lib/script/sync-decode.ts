import { LimitError } from '../model/errors.ts';
import type { EdgeStore } from './edge-store.ts';

const MAX_BITS = 4096;

export interface SyncRequest {
  clock: number;
  data: number[];
  /** Clock edges strictly between these two count. */
  start: number;
  end: number | null;
  /** 1 for rising edges, 0 for falling, -1 for both. */
  polarity: number;
  isMsbFirst: boolean;
  bits: number;
  /** Whether the data channels make one word together instead of one each. */
  interleave: boolean;
  skip: number;
}

export interface SyncResult {
  unsigned_words: number[];
  signed_words: number[];
  valid_bits: number;
  start_sample: number;
  end_sample: number;
  sampling_points: number[];
}

/** The clock edges of one word, and whether later samples could add none. */
export function clockEdges(store: EdgeStore, request: SyncRequest): { edges: number[]; isFinal: boolean } {
  const { start, end, polarity, bits, interleave, data, skip } = request;
  if (bits > MAX_BITS || data.length > 64)
    throw new LimitError(`sync_decode reads at most ${MAX_BITS} bits of 64 channels.`);
  const clock = store.lines[request.clock];
  const stride = polarity === -1 ? 1 : 2;
  let index = clock.lastBefore(start + 1) + 1;
  if (stride === 2 && clock.levelOf(index) !== (polarity ? 1 : 0)) index++;

  const wanted = interleave ? Math.ceil(bits / Math.max(1, data.length)) : bits;
  const edges: number[] = [];
  for (index += stride * skip; edges.length < wanted && index < clock.end; index += stride) {
    const sample = clock.sampleOf(index);
    if (sample >= (end ?? Infinity)) break;
    edges.push(sample);
  }
  return { edges, isFinal: edges.length >= wanted || store.known >= (end ?? Infinity) };
}

export function readWords(store: EdgeStore, request: SyncRequest, edges: number[]): SyncResult {
  const { data, start, isMsbFirst, interleave } = request;
  const groups = interleave ? [data] : data.map((channel) => [channel]);
  const bits = edges.length * (interleave ? data.length : 1);
  const words = groups.map((channels) => {
    const digitAt = (sample: number): number =>
      channels.reduce((sum, channel, place) => sum + store.lines[channel].levelAt(sample) * 2 ** place, 0);
    return (isMsbFirst ? edges : edges.toReversed()).reduce(
      (word, sample) => word * 2 ** channels.length + digitAt(sample),
      0,
    );
  });
  return {
    unsigned_words: words,
    signed_words: words.map((word) => (bits > 0 && word >= 2 ** (bits - 1) ? word - 2 ** bits : word)),
    valid_bits: bits,
    start_sample: edges[0] ?? start,
    end_sample: edges.at(-1) ?? start,
    sampling_points: edges.map((sample) => sample - start),
  };
}
