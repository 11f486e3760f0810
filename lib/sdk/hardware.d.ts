// The API of a hardware plugin. docs/hardware.md explains it.

export type SettingValue = number | boolean | string | SettingValue[];

export interface SettingDeclaration {
  type: 'float' | 'int' | 'bool' | 'string' | 'choice' | 'array' | 'file';
  /** Its first value. Left out, that is 0 or the nearest limit, false, empty, or the first choice. */
  value?: SettingValue;
  description?: string;
  unit?: string;
  /** Whether it is shown with an SI prefix. */
  si?: boolean;
  min?: number;
  max?: number;
  step?: number;
  choices?: string[];
  read_only?: boolean;
  /** A file load leaves it alone. */
  protected?: boolean;
  /** Whether its values are logged as a channel at first. */
  logged?: boolean;
}

export type LinkDeclaration =
  /** `target` is `source` times `scale`, both ways. */
  | { target: string; source: string; scale: number }
  /** `reverse` gives formulas for some inputs, in which `value` is the target. Without it the target cannot be set. */
  | { target: string; formula: string; inputs: Record<string, string>; reverse?: Record<string, string> }
  /** Makes the six settings RANGE_min, _max, _center, _span, _step and _num. */
  | { range: string; min?: number; max?: number; num?: number; unit?: string };

export interface Binding<Value> {
  /** Called when someone asks for a read. */
  read?(): Value | Promise<Value>;
  /** Called for each change. If it throws, the caller hears why and the old value stands. */
  write?(value: Value): unknown;
  /** After a write, stores what `read` gives: the value that the instrument really took. */
  readBack?: boolean;
}

/** What elements stand for: evenly spaced numbers, listed numbers, or names. */
export type Axis = { unit?: string; precision?: number } & (
  { start: number; step: number } | { values: readonly number[] } | { labels: readonly string[] }
);

export interface Reading {
  title: string;
  unit: string;
  /** One number; a list for a vector channel; or a list of rows for a matrix channel. */
  value: number | number[] | number[][];
  /** Of a vector's elements, or of a matrix's columns. */
  axis?: Axis;
  rowAxis?: Axis;
}

/** An instrument's SCPI connection, for measurements to lease. */
export interface ScpiLine {
  /** The driver's command strings, by name. */
  commands?: Record<string, string>;
  command(text: string): unknown;
  query(text: string): string | Promise<string>;
}

/** One connection to an instrument, as its plugin sees it. */
export interface Connection {
  /** What follows the plugin's name in the source, such as an address. */
  readonly argument: string;
  /** Aborts when the connection ends. */
  readonly signal: AbortSignal;
  get<Value extends SettingValue = number>(name: string): Value;
  bind<Value extends SettingValue = number>(name: string, binding: Binding<Value>): void;
  operation(name: string, run: () => unknown): void;
  /** Stores values that the instrument has now. Every one is kept, so for a fast stream use `plot`. */
  report(values: Record<string, SettingValue>): void;
  /** Adds a point to each of these channels. */
  plot(...readings: Reading[]): void;
  /** Runs a task again and again, with this pause between, and never during a read, a write or an operation. */
  poll(milliseconds: number, task: () => unknown): void;
  /** During a lease nothing is polled. After it the connection is made anew, which undoes the measurement's set-up. */
  offerScpi(line: ScpiLine): void;
}

export interface HardwarePlugin {
  settings?: Record<string, SettingDeclaration>;
  links?: LinkDeclaration[];
  /** Descriptions, by name. */
  operations?: Record<string, string>;
  /** Opens the instrument and binds its settings. It may return a function that closes it again. */
  connect(connection: Connection): void | (() => unknown) | Promise<void | (() => unknown)>;
}
