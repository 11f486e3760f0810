import type { Block, CaptureFormat } from '../model/block.ts';
import type { Form, FormValue } from '../model/form.ts';
import type { Emit } from '../model/records.ts';

/** A running kernel, script or trigger. It is given one unbroken run of blocks, and never reads a clock. */
export interface Decoder {
  push(block: Block): void;
  /** The run is over. */
  finish(): void;
  /** Everything needed to go on elsewhere, as data that `structuredClone` can copy. */
  save(): unknown;
}

export interface RunContext {
  /** The instance's name, for its records. */
  id: string;
  format: CaptureFormat;
  emit: Emit;
  /** What `save` gave, to go on from there. */
  saved?: unknown;
  /** Set when the blocks come from a file, where nothing is urgent and the length is known. */
  file?: FileRun;
}

export interface FileRun {
  samples: number;
  /** Takes the run's next block ahead of its `push`; undefined at the end. Only a lone decoder is offered this. */
  readAhead?: () => Block | undefined;
  shortcut?: Shortcut;
}

/** A consumer that can take a lone kernel's records as bare numbers, once it has seen what such numbers mean. */
export interface Shortcut {
  /** Takes records from `at` on, and returns the place of the first that must be emitted. It starts with `at` 0. */
  takeKnown(numbers: Float64Array, at: number): number;
}

/** The value of each field of a form, by id. */
export type Values = Map<string, FormValue>;

/** A module whose options have been checked against a capture's channels. */
export interface Configured {
  form: Form;
  values: Values;
  /** The name that a script gives this instance. */
  title?: string;
  /** True if it may read channels that its form does not name. */
  readsAnyChannel: boolean;
  start(values: Values, context: RunContext): Decoder;
}

/** WebAssembly work allowed between two advances through a capture, in the units of `lib/wasm/meter.ts`. */
export const FUEL = 250_000_000;
/** Records allowed between two advances through a capture. */
export const RECORD_ALLOWANCE = 250_000;
