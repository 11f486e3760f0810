// What a worker and its decode threads say to each other.
import type { DecoderModule } from '../../lib/decode/module.ts';
import type { DecoderSpec } from '../../lib/model/decoder-spec.ts';
import type { Epoch } from '../../proto/generated/tapline/v1/cluster.ts';

export interface RunSetup {
  device: string;
  spec: DecoderSpec;
  module: DecoderModule;
  epoch: Epoch;
  checkpoint?: Uint8Array;
  /** Records below this sequence number are on the bus already, and are not handed over again. */
  published: number;
}

/** An encoded SampleBlock, and its place in the stream. */
export interface BlockMessage {
  seq: number;
  data: Uint8Array;
}

export interface Output {
  /** Encoded RecordBatch messages. */
  batches: Uint8Array[];
  /** The sequence number of the next record. */
  next: number;
  failure: string;
}

export interface Operations {
  open(setup: RunSetup): void;
  /** It may take only the first few, to give other jobs their turn. */
  push(blocks: BlockMessage[]): Output & { taken: number };
  /** `isCutOff` if another capture came before this one's last block. */
  finish(isCutOff: boolean): Output;
  save(): Uint8Array;
  close(): void;
}

export interface Request {
  call: number;
  run: number;
  operation: keyof Operations;
  argument: unknown;
}

export type Response = { call: number; result: unknown } | { call: number; error: string };
