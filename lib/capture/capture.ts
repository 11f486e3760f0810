import type { Block, CaptureFormat } from '../model/block.ts';

/** A capture file, read as a stream. */
export interface Capture extends CaptureFormat {
  /** Where the last block ends. For a damaged file, as far as is known. */
  samples: number;
  /** Signals that did not fit into 64 channels; `OpenOptions.signals` brings them in. */
  omitted?: string[];
  /**
   * Reads the file from its start. Channels outside `wanted` may read as 0; by default analog ones do.
   * Damage throws after the blocks before it.
   */
  blocks(wanted?: readonly number[]): Generator<Block>;
}

export interface OpenOptions {
  /** In Hz. It outranks the file's own. */
  sampleRate?: number;
  /** How many channels a raw file has; 8 by default. */
  channelCount?: number;
  /** Names of signals that must be among the channels, where a file has more than 64. */
  signals?: readonly string[];
  /** Volts at which an analog channel reads high, by its name, or under `''` for all of them. */
  thresholds?: ReadonlyMap<string, number>;
  /** The level that a VCD's `z` reads as; 0 by default. */
  floatingLevel?: 0 | 1;
  warn(message: string): void;
}
