import type { Bus } from '../bus/bus.ts';
import type { Tls } from './tls.ts';

export interface ServiceContext {
  bus: Bus;
  tls: Tls;
  /** Aborts when the service is asked to stop. */
  signal: AbortSignal;
  /** To be called once it serves. The gateway gives its address. */
  ready(url?: string): void;
}

/** Runs until the signal aborts, and returns when it has stopped cleanly. */
export type Service<Options> = (context: ServiceContext, options: Options) => Promise<void>;

export function untilAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve())));
}
