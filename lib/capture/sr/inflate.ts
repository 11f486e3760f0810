import { builtWasm } from '../../wasm/assets.ts';

interface Exports {
  memory: WebAssembly.Memory;
  reset(bytesPerSample: number): void;
  inflate(): number;
  start(): number;
  end(): number;
  repeated(): number;
}

/** A part of an inflated stream: `bytes`, then `repeats` more copies of `unit`, the last sample before them. */
export interface Piece {
  /** Valid until the next piece is asked for. */
  bytes: Uint8Array;
  unit: Uint8Array;
  repeats: number;
}

export type Ending = 'done' | 'truncated' | 'corrupt';
const ENDINGS: (Ending | undefined)[] = [undefined, 'done', 'truncated', 'corrupt'];

/** Inflates one stream at a time, without writing out its long runs of one sample. */
export class Inflater {
  private read: (into: Uint8Array) => number = () => 0;
  private readonly wasm = new WebAssembly.Instance(builtWasm('inflate.wasm'), {
    'inflate.as': { read: (at: number, length: number) => this.read(this.memory.subarray(at, at + length)) },
  }).exports as unknown as Exports;
  private readonly memory: Uint8Array = new Uint8Array(this.wasm.memory.buffer);

  /** `read` fills a buffer with compressed bytes and returns their number, or 0 at the end. */
  *inflate(read: (into: Uint8Array) => number, unitSize: number): Generator<Piece, Ending> {
    const { wasm, memory } = this;
    this.read = read;
    wasm.reset(unitSize);
    for (;;) {
      const ending = ENDINGS[wasm.inflate()];
      const end = wasm.end();
      const unit = memory.subarray(end - unitSize, end);
      yield { bytes: memory.subarray(wasm.start(), end), unit, repeats: wasm.repeated() / unitSize };
      if (ending) return ending;
    }
  }
}
