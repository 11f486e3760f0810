import { FUEL_EXPORT, PAGE_BYTES, STATE_EXPORT } from './confine.ts';

export interface Snapshot {
  memory: Uint8Array;
  globals: (number | bigint)[];
  fuel: number;
}

/** A running module that `confine` prepared. It can be refuelled, saved and restored. */
export class ConfinedInstance<Exports> {
  readonly exports: Exports;
  readonly memory: WebAssembly.Memory;
  private readonly gauge: WebAssembly.Global;
  private readonly globals: WebAssembly.Global[];

  constructor(module: WebAssembly.Module, imports: WebAssembly.Imports) {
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

  save(): Snapshot {
    const memory = new Uint8Array(this.memory.buffer).slice();
    return { memory, globals: this.globals.map(({ value }) => value), fuel: this.fuel };
  }

  loadMemory(memory: Uint8Array): void {
    this.memory.grow((memory.length - this.memory.buffer.byteLength) / PAGE_BYTES);
    new Uint8Array(this.memory.buffer).set(memory);
  }

  restore({ memory, globals, fuel }: Snapshot): void {
    this.loadMemory(memory);
    this.globals.forEach((global, index) => (global.value = globals[index]));
    this.fuel = fuel;
  }
}

/** True for the error that V8 throws when WebAssembly recursion exhausts the native stack. */
export function isStackOverflow(error: unknown): boolean {
  return /Maximum call stack size/.test((error as Error | undefined)?.message ?? '');
}

export function isTrap(error: unknown): boolean {
  return (error as Error | undefined)?.name === 'RuntimeError';
}
