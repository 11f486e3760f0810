import { clockOf, decodeSamples } from '../../../lib/bus/block-codec.ts';
import { BUSY, NO_SAMPLES } from '../../../lib/model/api.ts';
import { levelAt, lowerBound, MAX_CHANNELS } from '../../../lib/model/block.ts';
import { timeOf } from '../../../lib/model/time.ts';
import type {
  CaptureClock,
  QueryWaveformRequest,
  QueryWaveformResponse,
  Trace,
} from '../../../proto/generated/tapline/v1/history.ts';
import { SampleBlock } from '../../../proto/generated/tapline/v1/samples.ts';
import type { Readers } from '../store/readers.ts';
import { ACTIVITY_US } from '../write/block-intake.ts';
import { OVERLAPS, selectBlocks } from './blocks.ts';
import { overlay, TraceBuilder } from './traces.ts';
import { bucketsOf, type Range } from './window.ts';

/** Up to this much, the samples themselves are read. Beyond, only which channels each block has high and low. */
const EXACT = { blocks: 2000, changes: 1e6 };

type Buckets = Range & { width: number };

export async function queryWaveform(
  readers: Readers,
  { window }: QueryWaveformRequest,
): Promise<QueryWaveformResponse> {
  const buckets = bucketsOf(window);
  const { from, to } = buckets;
  if (buckets.width >= ACTIVITY_US) return { traces: await fromMasks(readers, buckets, FAR), clocks: [] };
  const [[count, changes, first, last]] = await readers.select<number[]>(
    `SELECT count(), sum(changes), min(place), max(place) FROM tapline.blocks WHERE ${OVERLAPS}`,
    { ...buckets },
  );
  if (count > EXACT.blocks || changes > EXACT.changes)
    return { traces: await fromMasks(readers, buckets, NEAR), clocks: [] };

  const captures = new Map<string, SampleBlock[]>();
  for (const { data } of count > 0 ? await selectBlocks(readers, buckets, first - 1, last) : []) {
    const block = SampleBlock.decode(data);
    if (!captures.get(block.capture)?.push(block)) captures.set(block.capture, [block]);
  }
  // Replays can overlap in time, and then the later one shows.
  const traces = new Map<number, Trace>();
  const clocks = [...captures.values()].map((blocks) => {
    const clock = clockOver(blocks, from);
    for (const trace of fromSamples(blocks, clock, to - from + 1, (to - from + 1) / window!.buckets))
      traces.set(trace.index, overlay(traces.get(trace.index), trace));
    return clock;
  });
  return { traces: [...traces.values()].sort((a, b) => a.index - b.index), clocks };
}

/** One clock for all of a capture's blocks, since each block's own is rounded to a microsecond. */
function clockOver(blocks: SampleBlock[], fromUs: number): CaptureClock {
  const [first, last] = [blocks[0], blocks.at(-1)!];
  const spanUs = timeOf(clockOf(last), last.end) - first.timeUs;
  const rate =
    blocks.length > 2 && spanUs > 1e6 ? (1e6 * (last.end - first.start)) / spanUs : clockOf(first).sampleRate;
  return { capture: first.capture, sample: first.start, atUs: first.timeUs - fromUs, rate };
}

function fromSamples(messages: SampleBlock[], clock: CaptureClock, lengthUs: number, widthUs: number): Trace[] {
  const usPerSample = 1e6 / clock.rate;
  const at = (sample: number): number => clock.atUs + (sample - clock.sample) * usPerSample;
  const [firstSample, endSample] = [0, lengthUs].map((time) => clock.sample + (time - clock.atUs) / usPerSample);
  const builders: TraceBuilder[] = [];
  for (const { index } of messages[0].channels) builders[index] = new TraceBuilder(index, widthUs);
  let end: number | undefined;
  const interrupt = (): void => builders.forEach((builder) => end !== undefined && builder.add(at(end), NO_SAMPLES));
  for (const message of messages) {
    const block = decodeSamples(message);
    if (!block || block.start < end!) continue;
    if (block.start > end!) interrupt();
    const { samples, levels } = block;
    const [first, last] = [Math.max(0, lowerBound(samples, firstSample) - 1), lowerBound(samples, endSample)];
    builders.forEach((builder, index) => builder.add(at(samples[first]), levelAt(block, first, index)));
    for (let word = 2 * first + 2; word < 2 * last; word++) {
      for (let changed = levels[word] ^ levels[word - 2]; changed !== 0; changed &= changed - 1) {
        const bit = 31 - Math.clz32(changed & -changed);
        builders[32 * (word & 1) + bit]?.add(at(samples[word >> 1]), (levels[word] >>> bit) & 1);
      }
    }
    end = samples[last] ?? block.end;
  }
  interrupt();
  return builders.flatMap((builder) => builder.build());
}

const NEAR = `SELECT time_us, end_us, high, low FROM tapline.blocks WHERE ${OVERLAPS}`;
const FAR = `${NEAR} AND pinned = 1 UNION ALL SELECT time_us, time_us + ${ACTIVITY_US}, high, low FROM tapline.activity
  WHERE device = {device:String} AND time_us BETWEEN {from:Int64} - ${ACTIVITY_US} AND {to:Int64}`;

async function fromMasks(readers: Readers, buckets: Buckets, source: string): Promise<Trace[]> {
  const bucketOf = (time: string): string =>
    `intDiv(least({to:Int64}, greatest({from:Int64}, ${time})) - {from:Int64}, {width:Int64})`;
  const rows = await readers.select<[bucket: number, high: string, low: string]>(
    `SELECT arrayJoin(range(first, greatest(first, last) + 1)) AS bucket, toString(groupBitOr(highs)), toString(groupBitOr(lows)) FROM (
       SELECT ${bucketOf('time_us')} AS first, ${bucketOf('end_us - 1')} AS last, groupBitOr(high) AS highs, groupBitOr(low) AS lows
       FROM (${source}) GROUP BY first, last)
     GROUP BY bucket ORDER BY bucket`,
    { ...buckets },
  );
  const masks = rows.map(([, high, low]) => [BigInt(high), BigInt(low)]);
  const present = masks.reduce((all, [high, low]) => all | high | low, 0n);
  return Array.from({ length: MAX_CHANNELS }).flatMap((_, index) => {
    const bit = 1n << BigInt(index);
    if (!(present & bit)) return [];
    const builder = new TraceBuilder(index, 0);
    for (const [row, [bucket]] of rows.entries()) {
      const [high, low] = masks[row];
      builder.add(bucket * buckets.width, high & bit ? (low & bit ? BUSY : 1) : low & bit ? 0 : NO_SAMPLES);
      if (rows[row + 1]?.[0] !== bucket + 1) builder.add((bucket + 1) * buckets.width, NO_SAMPLES);
    }
    return builder.build();
  });
}
