import type { Shortcut } from '../../lib/decode/decoder.ts';
import type { DecodedRecord } from '../../lib/model/records.ts';
import { builtWasm } from '../../lib/wasm/assets.ts';
import type { ByteWriter } from './byte-writer.ts';

interface Exports {
  memory: WebAssembly.Memory;
  input(): number;
  output(): number;
  outputEnd(): number;
  print(at: number, count: number): number;
  canLearn(): number;
  learn(headBytes: number, tailBytes: number): number;
  nextStencil(): number;
  usesOf(stencil: number): number;
}

/** Matches the input of `stencils.as.ts`. */
const INPUT_NUMBERS = 8192;

/**
 * Prints JSON lines for a kernel without making objects. A bus says the same few things at different times, so only
 * the first of each goes the ordinary way, and its line becomes the stencil for the rest.
 */
export class Stencils implements Shortcut {
  private readonly wasm = new WebAssembly.Instance(builtWasm('stencils.wasm')).exports as unknown as Exports;
  private readonly memory = Buffer.from(this.wasm.memory.buffer);
  private readonly input = new Float64Array(this.wasm.memory.buffer, this.wasm.input(), INPUT_NUMBERS);
  private readonly learned = new Map<number, DecodedRecord>();
  private isLearning = false;

  constructor(private readonly out: ByteWriter) {}

  takeKnown(numbers: Float64Array, at: number): number {
    const { wasm } = this;
    const count = Math.min(numbers.length, INPUT_NUMBERS);
    if (at === 0) this.input.set(numbers.subarray(0, count));
    const stoppedAt = wasm.print(at, count);
    if (stoppedAt > at) this.out.bytes(this.memory.subarray(wasm.output(), wasm.outputEnd()));
    this.isLearning = wasm.canLearn() !== 0;
    return stoppedAt;
  }

  /** To be told each record that comes the ordinary way, with its line; that is empty if it is not printed. */
  learn(record: DecodedRecord, line: string): void {
    const { isLearning, wasm, memory } = this;
    this.isLearning = false;
    if (!isLearning || record.kind === 'log') return;
    // These hold bare quotes, so they cannot occur inside an earlier string.
    const [name, position] =
      'sample' in record ? ['"sample":', `${record.sample}`] : ['"start":', `${record.start},"end":${record.end}`];
    const split = line ? line.indexOf(name + position) + name.length : 0;
    const [head, tail] = [line.slice(0, split), line.slice(split + position.length)];
    const stencil = wasm.nextStencil();
    const text = wasm.learn(Buffer.byteLength(head), Buffer.byteLength(tail));
    if (text === 0) return;
    memory.write(head + tail, text);
    this.learned.set(stencil, record);
  }

  /** What was printed from stencils: one record like each, and how often. */
  *repeats(): Generator<[DecodedRecord, number]> {
    for (const [stencil, record] of this.learned) yield [record, this.wasm.usesOf(stencil)];
  }
}
