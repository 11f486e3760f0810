import type { Block } from '../../model/block.ts';
import { LimitError, messageOf, TaplineError } from '../../model/errors.ts';
import { formatCount } from '../../model/units.ts';
import { ConfinedInstance, isStackOverflow, isTrap, type Snapshot } from '../../wasm/confined-instance.ts';
import { type Decoder, FUEL, type RunContext, type Values } from '../decoder.ts';
import type { Kernel } from './kernel.ts';
import { OutputReader } from './outputs.ts';

export const MAX_KERNEL_MEMORY = 128 << 20;
const BATCH = 4096;
/** Numbers that a kernel may hand over for one batch. */
const NUMBER_ALLOWANCE = 2_000_000;

interface Exports {
  input(): number;
  start(sampleRate: number, sample: number, levels: number): void;
  push(count: number, known: number): void;
  finish?(end: number): void;
}

interface State {
  /** The levels of the kernel's channels; undefined before the first block. */
  levels: number | undefined;
  known: number;
}

/** Runs a kernel: hands it the changes of its own channels in batches, and turns what it emits into records. */
export class KernelDecoder implements Decoder {
  private readonly instance: ConfinedInstance<Exports>;
  private readonly state: State = { levels: undefined, known: 0 };
  /** The capture's channel for each of the kernel's, or -1. */
  private readonly channels: Int32Array;
  private numbers = 0;

  constructor(
    { manifest, wasm }: Kernel,
    values: Values,
    private readonly context: RunContext,
  ) {
    const channels = manifest.form
      .filter(({ kind }) => kind === 'channel')
      .map(({ id }) => values.get(id) as number | undefined);
    this.channels = Int32Array.from(channels, (channel) => channel ?? -1);
    const reader = new OutputReader(context.id, manifest.outputs, channels, context.emit);
    const option = (id: number): number => {
      const name = this.textAt(id);
      const field = manifest.form.find((candidate) => candidate.id === name);
      if (!field) throw new TaplineError(`it asked for the option "${name}", which its manifest lacks.`);
      return Number(values.get(name) ?? (field.kind === 'hidden' ? field.default : undefined));
    };
    const emit = (at: number, count: number): void => {
      if ((this.numbers += count) > NUMBER_ALLOWANCE) {
        throw new LimitError(
          `it passed the output limit of ${formatCount(NUMBER_ALLOWANCE)} numbers for one batch of changes.`,
        );
      }
      reader.read(new Float64Array(this.buffer(at, 8 * count), at, count), context.file?.shortcut);
    };
    const abort = (): never => {
      throw new TaplineError(
        `it aborted, as after a failed assertion or at the memory limit of ${MAX_KERNEL_MEMORY >> 20} MB.`,
      );
    };
    this.instance = this.explained(() => new ConfinedInstance(wasm, { tapline: { option, emit }, env: { abort } }));
    if (context.saved) {
      const { snapshot, ...state } = context.saved as State & { snapshot: Snapshot };
      this.instance.restore(snapshot);
      this.state = state;
    }
  }

  push(block: Block): void {
    const { state } = this;
    if (state.levels === undefined) {
      const levels = (state.levels = this.levelsAt(block, 0));
      this.call((kernel) => kernel.start(this.context.format.sampleRate ?? NaN, block.start, levels));
    }
    for (let entry = 0; entry < block.samples.length;)
      this.call((kernel) => (entry = this.pushBatch(kernel, block, entry)));
    state.known = block.end;
  }

  finish(): void {
    if (this.state.levels !== undefined) this.call((kernel) => kernel.finish?.(this.state.known));
  }

  save(): unknown {
    return { ...this.state, snapshot: this.instance.save() };
  }

  /** Returns the first entry that is left over. */
  private pushBatch(kernel: Exports, block: Block, entry: number): number {
    const at = kernel.input();
    const samples = new Float64Array(this.buffer(at, 12 * BATCH), at, BATCH);
    const levels = new Int32Array(samples.buffer, at + 8 * BATCH, BATCH);
    let previous = this.state.levels!;
    let count = 0;
    for (; entry < block.samples.length && count < BATCH; entry++) {
      const now = this.levelsAt(block, entry);
      if (now === previous) continue;
      samples[count] = block.samples[entry];
      levels[count++] = previous = now;
    }
    this.state.levels = previous;
    kernel.push(count, entry < block.samples.length ? block.samples[entry] : block.end);
    return entry;
  }

  private levelsAt({ levels }: Block, entry: number): number {
    let packed = 0;
    for (let role = 0; role < this.channels.length; role++) {
      const channel = this.channels[role];
      if (channel >= 0) packed |= ((levels[2 * entry + (channel >> 5)] >>> channel) & 1) << role;
    }
    return packed;
  }

  private buffer(at: number, length: number): ArrayBuffer {
    const { buffer } = this.memory();
    if (at >= 0 && at % 8 === 0 && length >= 0 && at + length <= buffer.byteLength) return buffer;
    throw new TaplineError('it gave an address that is outside its memory, or not a multiple of 8.');
  }

  private textAt(at: number): string {
    const bytes = Buffer.from(this.memory().buffer).subarray(at, at + 256);
    return bytes.toString('utf8', 0, bytes.indexOf(0));
  }

  private memory(): WebAssembly.Memory {
    if (!this.instance) throw new TaplineError('it called the host while it was loading. Read options in start().');
    return this.instance.memory;
  }

  private call(run: (kernel: Exports) => void): void {
    this.instance.fuel = FUEL;
    this.numbers = 0;
    this.explained(() => run(this.instance.exports));
  }

  private explained<Result>(run: () => Result): Result {
    try {
      return run();
    } catch (error) {
      if (isStackOverflow(error)) throw new LimitError('it passed the stack limit. Look for endless recursion.');
      if (!isTrap(error)) throw error;
      if (this.instance?.fuel < 0)
        throw new LimitError('it passed the work limit for one batch of changes. Look for an endless loop.');
      throw new TaplineError(`it trapped (${messageOf(error)}). Its memory limit is ${MAX_KERNEL_MEMORY >> 20} MB.`);
    }
  }
}
