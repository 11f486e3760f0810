import type { LoadedDecoder } from '../../../lib/decode/prepare.ts';
import type { Block, CaptureFormat } from '../../../lib/model/block.ts';
import type { DeviceSpec } from '../../../lib/model/fleet.ts';
import { timeOf } from '../../../lib/model/time.ts';

/** How often a source hands over what it has, so that a block leaves within 50 ms of an edge. */
export const TICK_MS = 25;

export interface TimedBlock extends Block {
  /** When sample `start` was taken, in microseconds since 1970. */
  timeUs: number;
  /** Samples in a second of wall time, within this block. */
  clockRate: number;
  /** Why samples are missing, if it starts later than the block before it ended. */
  gapReason?: string;
  /** Where most samples differ, they are passed on as they came, and the list of changes is empty. */
  dense?: { packed: Uint8Array; changes: number };
}

export function endTimeOf({ start, end, timeUs, clockRate }: TimedBlock): number {
  return timeOf({ sample: start, timeUs, sampleRate: clockRate }, end);
}

/** Where a device's samples come from. */
export interface Source extends CaptureFormat {
  sampleRate: number;
  /** Whether another capture follows when one ends. */
  isEndless: boolean;
  /** Whether it can be held up with no loss. */
  canWait?: boolean;
  /** Whether it can be had again, and so needs no spool. */
  isReplay?: boolean;
  /**
   * One capture, from sample 0, each block as it falls due. It returns soon after the signal aborts; if it returns by
   * itself, perhaps with the reason. `onProblem` hears of a fault that it is recovering from.
   */
  capture(signal: AbortSignal, onProblem: (problem: string) => void): AsyncIterator<TimedBlock, string | void>;
  close?(): void;
}

export interface HostedSpec extends DeviceSpec {
  /** For a simulator: a script that was uploaded, whose builder makes the signal. */
  builder?: LoadedDecoder;
}

export interface SourceRequest extends HostedSpec {
  /** What follows the first colon of `source`. */
  argument: string;
  loaded: LoadedDecoder[];
}
