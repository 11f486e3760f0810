import type { FormValue } from '../../model/form.ts';
import type { Item } from '../../model/records.ts';

/** The calling script's settings. Hidden fields may hold numbers as text, so all are coerced. */
export interface CallerSettings {
  number(id: string, fallback: number): number;
  flag(id: string): boolean;
  text(id: string): string;
  sampleRate: number;
}

export type Say = (channel: number, start: number, end: number, label: string) => void;

/** How one of our kernels answers to the name of a vendor script: with its settings, and in its labels. */
export interface Dialect<State = unknown> {
  kernel: string;
  /** The options of each kernel instance to run. Those left out keep their defaults. */
  instances: Record<string, FormValue>[];
  /** Plain data, kept in checkpoints. */
  initialState: State;
  translate(item: Item, instance: number, state: State, say: Say): void;
}

export function hex(value: number, bits: number): string {
  return `0x${value.toString(16).padStart(Math.ceil(bits / 4), '0')}`;
}
