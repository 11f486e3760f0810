// Measurements and their runs, as the HTTP API shows them.
import type { Axis } from '../sdk/hardware.d.ts';
import type { FigurePart } from '../sdk/measurement.d.ts';

export interface MeasurementInfo {
  name: string;
  title: string;
  description: string;
  tab: string;
  icon: string;
  priority: number;
  returns_to_launcher: boolean;
  refresh_seconds: number;
  figure: FigurePart[];
  /** Descriptions, by name. */
  operations: Record<string, string>;
  /** Why it does not load. */
  problem?: string;
  /** The id of its run, while it has one. */
  running?: string;
}

export type MeasurementList = MeasurementInfo[];

export const RUN_STATES = ['running', 'cancelling', 'done', 'cancelled', 'failed', 'killed', 'interrupted'] as const;
export type RunState = (typeof RUN_STATES)[number];

export const isActive = ({ state }: { state: string }): boolean => state === 'running' || state === 'cancelling';

export interface ShownChannel {
  title: string;
  unit: string;
  color?: string;
  axes: Axis[];
  /** The newest point; a matrix's row by row. */
  values: number[];
  rows: number;
  time_us: number;
  /** Of a scalar, over the whole run: for each bucket its last time, its count, and its mean, lowest and highest value. */
  history: number[][];
}

/** What a run's dialog shows. */
export interface Display {
  message?: string;
  fraction?: number;
  icon?: string;
  help?: string;
  figure?: FigurePart[];
  buttons: string[];
  question?: { id: number; message: string; buttons: string[] };
  channels: ShownChannel[];
}

export interface RunInfo {
  /** The `unique_id` of its data file. */
  id: string;
  measurement: string;
  state: RunState;
  /** In ISO 8601. */
  started: string;
  ended?: string;
  /** Its own, at its start, by name. */
  settings: Record<string, unknown>;
  result?: unknown;
  problem?: string;
  /** The name of its data file. */
  file?: string;
  /** Left out of a list. */
  display?: Display;
}

export type RunList = RunInfo[];

export interface NewRun {
  /** Written first, by name, and kept. */
  settings?: Record<string, unknown>;
}

export interface ButtonPress {
  button: string;
  /**
   * The id of the question that it answers.
   * @minimum 1
   * @maximum 4294967295
   * @multipleOf 1
   */
  question?: number;
}

/** A result as lines for people. */
export function resultLines(result: unknown): string[] {
  const textOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
  if (result === undefined || result === null) return [];
  if (typeof result !== 'object' || Array.isArray(result)) return [textOf(result)];
  return Object.entries(result).map(([name, value]) => `${name}: ${textOf(value)}`);
}
