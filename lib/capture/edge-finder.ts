import type { Block } from '../model/block.ts';
import { builtWasm } from '../wasm/assets.ts';

interface Exports {
  memory: WebAssembly.Memory;
  input(): number;
  samples(): number;
  levels(): number;
  found(): number;
  configure(bytesPerSample: number, low: number, high: number): void;
  begin(sample: number): void;
  scan(from: number, to: number, base: number): number;
}

/** These two match the buffers of `edge-finder.as.ts`. */
const INPUT_BYTES = 1 << 19;
const NEARLY_FULL = 16_384 - 68;

/** The bits of these channels, as the two words of a block's levels. */
export function maskOf(channels: Iterable<number>): [low: number, high: number] {
  const mask: [number, number] = [0, 0];
  for (const channel of channels) mask[channel >> 5] |= 1 << (channel & 31);
  return mask;
}

/** Turns packed samples, cut anywhere, into blocks of changes. Channels that are not named read as 0. */
export class EdgeFinder {
  private readonly wasm = new WebAssembly.Instance(builtWasm('edge-finder.wasm')).exports as unknown as Exports;
  private readonly input = new Uint8Array(this.wasm.memory.buffer, this.wasm.input(), INPUT_BYTES);
  private blockStart: number;
  /** Bytes of a sample whose rest has not arrived. They wait at the start of the input. */
  partialBytes = 0;

  constructor(
    private readonly unitSize: number,
    channels: Iterable<number>,
    /** The number of the next sample. */
    public position = 0,
  ) {
    this.wasm.configure(unitSize, ...maskOf(channels));
    this.blockStart = position;
    this.wasm.begin(position);
  }

  /** Takes in bytes, and yields the blocks that they fill. */
  *write(bytes: Uint8Array): Generator<Block> {
    for (let offset = 0; offset < bytes.length;) {
      const piece = bytes.subarray(offset, offset + INPUT_BYTES - this.partialBytes);
      offset += piece.length;
      this.input.set(piece, this.partialBytes);
      const length = this.partialBytes + piece.length;
      const count = Math.floor(length / this.unitSize);
      const base = this.position;
      for (let scanned = 0; scanned < count;) {
        scanned = this.wasm.scan(scanned, count, base);
        this.position = base + scanned;
        if (this.wasm.found() > NEARLY_FULL) yield* this.flush();
      }
      this.input.copyWithin(0, count * this.unitSize, length);
      this.partialBytes = length - count * this.unitSize;
    }
  }

  /** Takes in `count` more samples that equal the last one. */
  repeat(count: number): void {
    this.position += count;
  }

  /** Yields what has been taken in since the last block, if anything. */
  *flush(): Generator<Block> {
    if (this.position === this.blockStart) return;
    const { wasm, blockStart: start, position: end } = this;
    const samples = new Float64Array(wasm.memory.buffer, wasm.samples(), wasm.found()).slice();
    const levels = new Uint32Array(wasm.memory.buffer, wasm.levels(), 2 * wasm.found()).slice();
    this.blockStart = end;
    wasm.begin(end);
    yield { start, end, samples, levels };
  }
}
