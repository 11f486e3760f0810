// What a worker and its decode threads say to each other.
import type { DecoderModule } from '../../lib/decode/module.ts';
import type { DecoderSpec } from '../../lib/model/decoder-spec.ts';
import type { Input } from '../../lib/model/devices.ts';
import type { Epoch } from '../../proto/generated/tapline/v1/cluster.ts';

export interface RunSetup {
  device: string;
  input: Input;
  spec: DecoderSpec;
  /** Undefined for a rule. */
  module?: DecoderModule;
  epoch: Epoch;
  checkpoint?: Uint8Array;
  /** Records below this sequence number are on the bus already, and are not handed over again. */
  published: number;
}

/** An encoded SampleBlock or RecordBatch, with its place in the input and the time at which the bus stored it. */
export interface Message {
  seq: number;
  subject: string;
  data: Uint8Array;
  storedUs: number;
}

export interface Delivery {
  messages: Message[];
  /** How many more wait behind these. */
  backlog: number;
  progress?: number;
}

export interface Output {
  /** Encoded RecordBatch messages. */
  batches: Uint8Array[];
  /** The sequence number of the next record. */
  next: number;
  records: number;
  gaps: number;
  failure: string;
}

export interface Turn extends Output {
  /** How many messages it has finished. It may leave the rest, even all, to give other jobs their turn. */
  taken: number;
  busyMs: number;
  /** How soon it needs a message, if only to learn the time. */
  wakeInMs?: number;
}

/** One epoch of one job: encoded messages in, encoded records out. */
export interface Run {
  push(messages: Message[]): Turn | Promise<Turn>;
  /** `isCutOff` if another capture came before this one's last block. */
  finish(isCutOff: boolean): Output;
  save(): Uint8Array;
}

export interface Operations extends Run {
  open(setup: RunSetup): void;
  close(): void;
}

export interface Request {
  call: number;
  run: number;
  operation: keyof Operations;
  argument: unknown;
}

export type Response = { call: number; result: unknown } | { call: number; error: string };
