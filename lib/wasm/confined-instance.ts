import { FUEL_EXPORT, PAGE_BYTES, STATE_EXPORT } from './confine.ts';

const CHUNK_BYTES = 4096;
const ZEROS = new Uint8Array(CHUNK_BYTES);
const NOTHING: Uint8Array = new Uint8Array();

/** Where a new instance's memory differs from its base, which is the same for every instance of a module. */
const baseChunks = new WeakMap<WebAssembly.Module, number[]>();

export interface Snapshot {
  /** Of the memory, of which `chunks` are the parts at `offsets`. */
  length: number;
  offsets: number[];
  chunks: Uint8Array;
  globals: (number | bigint)[];
  fuel: number;
}

/** A running module that `confine` prepared. It can be refuelled, saved and restored. */
export class ConfinedInstance<Exports> {
  readonly exports: Exports;
  readonly memory: WebAssembly.Memory;
  private readonly gauge: WebAssembly.Global;
  private readonly globals: WebAssembly.Global[];

  constructor(
    private readonly module: WebAssembly.Module,
    imports: WebAssembly.Imports,
  ) {
    const { exports } = new WebAssembly.Instance(module, imports);
    this.exports = exports as Exports;
    this.memory = exports.memory as WebAssembly.Memory;
    this.gauge = exports[FUEL_EXPORT] as WebAssembly.Global;
    this.globals = Object.keys(exports)
      .filter((name) => name.startsWith(STATE_EXPORT))
      .map((name) => exports[name] as WebAssembly.Global);
  }

  /** Below zero once the module has trapped for lack of it. */
  get fuel(): number {
    return this.gauge.value;
  }

  set fuel(units: number) {
    this.gauge.value = units;
  }

  /** `base` is what the memory was first loaded with. What is still as it was there is not saved. */
  save(base = NOTHING): Snapshot {
    const memory = Buffer.from(this.memory.buffer);
    const offsets = changedChunks(memory, base);
    const chunks = Buffer.concat(offsets.map((at) => memory.subarray(at, at + CHUNK_BYTES)));
    return { length: memory.length, offsets, chunks, globals: this.globals.map(({ value }) => value), fuel: this.fuel };
  }

  /** For a new instance. It writes only what differs, since a page that is never written takes none of the machine's memory. */
  loadMemory(base: Uint8Array, length = base.length): Buffer {
    this.memory.grow((length - this.memory.buffer.byteLength) / PAGE_BYTES);
    const memory = Buffer.from(this.memory.buffer);
    if (!baseChunks.has(this.module)) baseChunks.set(this.module, changedChunks(memory, base));
    for (const at of baseChunks.get(this.module)!) memory.set(chunkOf(base, at), at);
    return memory;
  }

  restore({ length, offsets, chunks, globals, fuel }: Snapshot, base = NOTHING): void {
    const memory = this.loadMemory(base, length);
    offsets.forEach((at, index) => memory.set(chunkOf(chunks, index * CHUNK_BYTES), at));
    this.globals.forEach((global, index) => (global.value = globals[index]));
    this.fuel = fuel;
  }
}

function chunkOf(bytes: Uint8Array, at: number): Uint8Array {
  return at < bytes.length ? bytes.subarray(at, at + CHUNK_BYTES) : ZEROS;
}

function changedChunks(memory: Buffer, base: Uint8Array): number[] {
  const offsets: number[] = [];
  for (let at = 0; at < memory.length; at += CHUNK_BYTES)
    if (!memory.subarray(at, at + CHUNK_BYTES).equals(chunkOf(base, at))) offsets.push(at);
  return offsets;
}

/** True for the error that V8 throws when WebAssembly recursion exhausts the native stack. */
export function isStackOverflow(error: unknown): boolean {
  return /Maximum call stack size/.test((error as Error | undefined)?.message ?? '');
}

export function isTrap(error: unknown): boolean {
  return (error as Error | undefined)?.name === 'RuntimeError';
}
