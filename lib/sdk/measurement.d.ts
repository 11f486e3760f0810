// The API of a measurement. docs/measurements.md explains it. Times are microseconds since 1970.
import type { LinkDeclaration, Reading, SettingDeclaration, SettingValue } from './hardware.d.ts';

/** One part of a measurement's dialog. */
export type FigurePart =
  | { label: string }
  /** One of its own settings by name, or any by path. */
  | { setting: string; caption?: string }
  /** One of its operations. */
  | { button: string }
  | {
      /** The name of any dashboard widget. */
      widget: string;
      /** Titles of its own data, or DEVICE/DECODER/TITLE. Left out, all of its data. */
      channels?: string[];
      properties?: Record<string, number | boolean | string>;
      /** In pixels; 280. */
      height?: number;
    }
  | { row: FigurePart[] };

export interface Datum extends Reading {
  color?: string;
}

/** What is left out stays as it was. */
export interface Progress {
  message?: string;
  /** From 0 to 1. */
  fraction?: number;
  /** A point for each of these channels of the dialog. They are not saved. */
  data?: Datum[];
  icon?: string;
  /** Handlers, by caption. */
  buttons?: Record<string, () => unknown>;
  help?: string;
  /** Replaces the declared one for the rest of this run. */
  figure?: FigurePart[];
}

/** A leased SCPI instrument. Each call throws what it left in the error queue. */
export interface Instrument {
  /** Its driver's command strings, by name, with the user's overrides. */
  commands: Record<string, string>;
  command(text: string): Promise<void>;
  query(text: string): Promise<string>;
  /** A query whose reply is numbers with commas between. */
  numbers(text: string): Promise<number[]>;
}

export interface Point {
  time: number;
  /** A scalar's one value, a vector's elements, or a matrix's row by row. */
  values: readonly number[];
  unit: string;
  /** True if samples were lost just before it. */
  isAfterGap: boolean;
}

export interface Item {
  time: number;
  kind: 'item' | 'packet';
  decoder: string;
  type: string;
  /** Labels, longest first. */
  text: readonly string[];
  fields?: Readonly<Record<string, unknown>>;
  status?: 'error' | 'warning' | 'success';
  isAfterGap: boolean;
}

export interface FeedOptions {
  /** Throws if nothing comes for this long. */
  timeoutSeconds?: number;
}

export interface DataFile {
  /** A number, a truth value or a text becomes an attribute; a list or a list of rows, a dataset. */
  set(name: string, value: number | boolean | string | ArrayLike<number> | ArrayLike<number>[], unit?: string): void;
  /** A dataset that grows: by a number, or with `columns` by a row of them. */
  log(name: string, options?: { unit?: string; columns?: number }): { append(row: number | ArrayLike<number>): void };
}

export type Values = Record<string, SettingValue>;

/** What a run and an operation both get. A path is a setting's, or the bare name of one of the measurement's own. */
export interface Tools<Own extends Values = Values> {
  /** Aborts on a cancel. Whatever then waits throws its reason. */
  readonly signal: AbortSignal;
  /** Its own settings, as they are now. */
  readonly settings: Readonly<Own>;
  /** The stored value. */
  get<Value extends SettingValue = number>(path: string): Promise<Value>;
  unitOf(path: string): Promise<string>;
  /** Asks the hardware. */
  read<Value extends SettingValue = number>(path: string): Promise<Value>;
  /** Returns the value that was taken. A device that is written to is held until the end. */
  set<Value extends SettingValue>(path: string, value: Value): Promise<Value>;
  sleep(seconds: number): Promise<void>;
  /** Leases a device's SCPI connection until the end. Its polling pauses meanwhile. */
  instrument(device: string): Promise<Instrument>;
  /** The points of DEVICE/DECODER/TITLE, from when the loop begins. */
  channel(key: string, options?: FeedOptions): AsyncIterable<Point>;
  /** The packets, or the items, of DEVICE or DEVICE/DECODER. */
  items(source: string, options?: FeedOptions & { kind?: Item['kind'] }): AsyncIterable<Item>;
}

export interface Run<Own extends Values = Values> extends Tools<Own> {
  /** It never waits, and may be called at any rate. */
  progress(progress: Progress): void;
  /** Shows a message, and gives the caption of the button that the user pressed. */
  ask(message: string, buttons?: string[]): Promise<string>;
  /** With `save_h5` off, it keeps nothing. */
  readonly file: DataFile;
}

export interface Setup<Own extends Values = Values> {
  setting(name: string, declaration: SettingDeclaration): void;
  link(declaration: LinkDeclaration): void;
  /** A button. During a run it is called in the run's thread, and so shares the module's variables. */
  operation(name: string, description: string, run: (tools: Tools<Own>) => unknown): void;
}

export interface Measurement<Own extends Values = Values> {
  /** By default that of its file. */
  name?: string;
  title: string;
  description?: string;
  /** Of the launcher; Measurements. */
  tab?: string;
  /** `clock`, `peak`, `spectrum`, `sweep`, `info`, `warning` or `done`; or a character or two. */
  icon?: string;
  /** Higher ones are listed first; 0. */
  priority?: number;
  /** Whether its dialog closes when a run is done. */
  returnsToLauncher?: boolean;
  /** The pause between refreshes of its dialog; 0.1. */
  refreshSeconds?: number;
  /** It is killed if it neither awaits nor reports anything for this long; 30. */
  stallSeconds?: number;
  setup?(setup: Setup<Own>): void;
  /** By default its settings, its operations and a chart of any data. */
  figure?: FigurePart[];
  /** What it returns is shown as the result. */
  run(run: Run<Own>): unknown;
}
