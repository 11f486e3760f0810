import { EdgeFinder } from '../../../lib/capture/edge-finder.ts';
import type { Block } from '../../../lib/model/block.ts';
import { ClockMapper, type Moment, now } from './clock-mapper.ts';
import type { TimedBlock } from './source.ts';

/** So many of the widest samples fit into one NATS message. */
const DENSE_SAMPLES = 120_000;
const PROBES = 256;

/** Whole samples, packed: channel n is bit n, little-endian. */
export interface Chunk {
  bytes: Uint8Array;
  unitSize: number;
  /** When the last of them was taken, if that was not just now. */
  takenAt?: Moment;
  /** Why samples are missing before these, if they are. */
  gapReason?: string;
}

/** Turns chunks into timed blocks. */
export class Assembler {
  /** When the oldest samples that have not been handed on arrived. */
  heldSince = Infinity;
  private finder: EdgeFinder | undefined;
  private mapper: ClockMapper | undefined;
  private gapReason: string | undefined;

  constructor(
    private readonly sampleRate: number,
    private readonly channelCount: number,
  ) {}

  get step(): number {
    return this.mapper?.step ?? 0;
  }

  *add({ bytes, unitSize, takenAt = now(), gapReason }: Chunk): Generator<TimedBlock> {
    const count = bytes.length / unitSize;
    const channels = Array.from({ length: this.channelCount }, (_, index) => index);
    this.mapper ??= new ClockMapper(this.sampleRate, count, takenAt);
    if (this.finder && gapReason) {
      yield* this.flush();
      // Nothing counts the lost samples, so the clock says how many they were.
      this.finder = new EdgeFinder(
        unitSize,
        channels,
        Math.max(this.finder.position + 1, this.mapper.sampleAt(takenAt) - count),
      );
      this.gapReason = gapReason;
    }
    this.finder ??= new EdgeFinder(unitSize, channels);
    const density = unitSize === Math.ceil(this.channelCount / 8) ? densityOf(bytes, unitSize, this.channelCount) : 0;
    if (density > unitSize / (1 + unitSize)) yield* this.passDense(this.finder, bytes, unitSize, density);
    else {
      this.heldSince = Math.min(this.heldSince, performance.now());
      yield* this.stamped(this.finder.write(bytes));
    }
    this.mapper.observe(this.finder.position, takenAt);
  }

  flush(): Generator<TimedBlock> {
    this.heldSince = Infinity;
    return this.stamped(this.finder?.flush() ?? []);
  }

  /** Packed samples are the smaller encoding here, and finding their edges would cost more than a core. */
  private *passDense(finder: EdgeFinder, bytes: Uint8Array, unitSize: number, density: number): Generator<TimedBlock> {
    yield* this.flush();
    for (let at = 0; at < bytes.length; at += DENSE_SAMPLES * unitSize) {
      const packed = bytes.subarray(at, at + DENSE_SAMPLES * unitSize);
      const count = packed.length / unitSize;
      finder.repeat(count);
      for (const block of this.stamped(finder.flush()))
        yield {
          ...block,
          samples: new Float64Array(0),
          levels: new Uint32Array(0),
          dense: { packed, changes: density * count },
        };
    }
  }

  private *stamped(blocks: Iterable<Block>): Generator<TimedBlock> {
    for (const block of blocks) {
      yield { ...this.mapper!.stamp(block), gapReason: this.gapReason };
      this.gapReason = undefined;
    }
  }
}

/** The share of the samples that differ from the one before, judged by a few. */
function densityOf(bytes: Uint8Array, unitSize: number, channelCount: number): number {
  const count = bytes.length / unitSize;
  if (count < 16 * PROBES) return 0;
  const topMask = 0xff >> (8 * unitSize - channelCount);
  let changes = 0;
  for (let probe = 0; probe < PROBES; probe++) {
    // Steps of the golden ratio fall in with no clock's period.
    const at = unitSize * (1 + Math.floor(((probe * 0.6180339887) % 1) * (count - 1)));
    let difference = 0;
    for (let byte = 0; byte < unitSize; byte++)
      difference |= (bytes[at + byte] ^ bytes[at + byte - unitSize]) & (byte === unitSize - 1 ? topMask : 0xff);
    if (difference !== 0) changes++;
  }
  return changes / PROBES;
}
