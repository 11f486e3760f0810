import type { Field } from '../model/form.ts';

/** What a kernel reads and writes. It lies beside the `.wasm` file, as JSON. */
export interface KernelManifest {
  version: 1;
  title: string;
  description: string;
  /** Channels and options. The channel fields, in order, are the bits of the levels that the kernel is given. */
  form: Field[];
  /** Of these channels, at least one must be chosen. */
  needsOneOf?: string[];
  needsSampleRate?: boolean;
  /** A record names its output by its index here. */
  outputs: KernelOutput[];
}

export type KernelOutput = SpanOutput | PointOutput;

export interface SpanOutput {
  kind: 'item' | 'packet';
  type: string;
  fields?: OutputField[];
  /** Label templates, longest first. */
  text: string[];
}

export interface PointOutput {
  kind: 'point';
  title: string;
  unit: string;
  color?: string;
}

export type OutputField =
  | { name: string; type: 'number' | 'flag' | 'list' | 'text' | 'integer' | 'hex' }
  | { name: string; type: 'choice'; choices: string[] };
