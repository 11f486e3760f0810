import type { Block } from '../../model/block.ts';
import { BlockBuilder } from '../../model/block-builder.ts';
import { maskOf } from '../edge-finder.ts';
import type { SampleSink, Series } from './series.ts';

/** A level turns high above `rising` and low below `falling`. */
export interface Threshold {
  rising: number;
  falling: number;
}

/** Reads float32 samples that may be cut anywhere. */
abstract class VoltageSink implements SampleSink {
  position = 0;
  private partial: Uint8Array = new Uint8Array(0);

  get partialBytes(): number {
    return this.partial.length;
  }

  *write(bytes: Uint8Array): Generator<Block> {
    const joined = new Uint8Array(this.partial.length + bytes.length);
    joined.set(this.partial);
    joined.set(bytes, this.partial.length);
    const volts = new Float32Array(joined.buffer, 0, joined.length >> 2);
    this.partial = joined.slice(volts.byteLength);
    yield* this.take(volts);
  }

  repeat(count: number): void {
    this.position += count;
  }

  protected abstract take(volts: Float32Array): Iterable<Block>;
  abstract flush(): Iterable<Block>;
}

class RangeSink extends VoltageSink {
  lowest = Infinity;
  highest = -Infinity;

  protected take(volts: Float32Array): Block[] {
    for (const value of volts) {
      if (value < this.lowest && value > -Infinity) this.lowest = value;
      if (value > this.highest && value < Infinity) this.highest = value;
    }
    this.position += volts.length;
    return [];
  }

  flush(): Block[] {
    return [];
  }
}

/** Midway between the signal's extremes, with a tenth of its swing as hysteresis against noise on slow edges. */
export function measureThreshold(series: Series): Threshold {
  const range = new RangeSink();
  try {
    Array.from(series.blocks(range, () => {}));
  } catch {
    // The pass that makes the blocks meets the same damage, and reports it in its place.
  }
  const [middle, swing] = [(range.lowest + range.highest) / 2, range.highest - range.lowest];
  return { rising: middle + swing / 20, falling: middle - swing / 20 };
}

/** Compares an analog channel with a threshold. */
export class Comparator extends VoltageSink {
  private readonly builder = new BlockBuilder();
  private readonly high: [number, number];
  private isHigh = false;
  private blockStart = 0;

  constructor(
    channel: number,
    private readonly threshold: Threshold,
  ) {
    super();
    this.high = maskOf([channel]);
  }

  protected *take(volts: Float32Array): Generator<Block> {
    const { rising, falling } = this.threshold;
    for (let index = 0; index < volts.length; index++, this.position++) {
      const limit = this.position === 0 ? (rising + falling) / 2 : this.isHigh ? falling : rising;
      if (!(this.isHigh ? volts[index] < limit : volts[index] > limit)) continue;
      if (this.builder.isFull) yield* this.flush();
      this.isHigh = !this.isHigh;
      this.builder.set(this.position, this.isHigh ? this.high[0] : 0, this.isHigh ? this.high[1] : 0);
    }
  }

  *flush(): Generator<Block> {
    if (this.position > this.blockStart) yield this.builder.take((this.blockStart = this.position));
  }
}
