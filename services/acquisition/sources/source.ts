import type { DecoderModule } from '../../../lib/decode/module.ts';
import type { Block, CaptureFormat } from '../../../lib/model/block.ts';
import type { DecoderSpec } from '../../../lib/model/decoder-spec.ts';
import type { DeviceSpec } from '../../../lib/model/fleet.ts';

/** How often a source hands over what it has, so that a block leaves within 50 ms of an edge. */
export const TICK_MS = 25;

export interface TimedBlock extends Block {
  /** When sample `start` was taken, in microseconds since 1970. */
  timeUs: number;
  /** Why samples are missing, if it starts later than the block before it ended. */
  gapReason?: string;
}

/** Where a device's samples come from. */
export interface Source extends CaptureFormat {
  sampleRate: number;
  /** Whether another capture follows when one ends. */
  isEndless: boolean;
  /** One capture, from sample 0, each block as it falls due. It returns soon after the signal aborts. */
  capture(signal: AbortSignal): AsyncIterable<TimedBlock>;
  close(): void;
}

export interface LoadedDecoder {
  spec: DecoderSpec;
  module: DecoderModule;
}

export interface SourceRequest extends DeviceSpec {
  /** What follows the first colon of `source`. */
  argument: string;
  loaded: LoadedDecoder[];
}
