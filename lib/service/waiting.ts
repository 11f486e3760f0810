import { setMaxListeners } from 'node:events';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { messageOf, UnavailableError } from '../model/errors.ts';
import { log } from './log.ts';

/** Returns early, without throwing, when the signal aborts. */
export async function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  await setTimeout(Math.max(0, milliseconds), undefined, { signal }).catch(() => {});
}

let turn: Promise<void> | undefined;

/** Those who wait for this go on together, so that what they then publish leaves in one write. */
export function endOfTurn(): Promise<void> {
  return (turn ??= setImmediate().then(() => (turn = undefined)));
}

/** For a call that may never return, as when its server dies in the middle of it. */
export async function within<Result>(milliseconds: number, what: string, task: Promise<Result>): Promise<Result> {
  const done = new AbortController();
  const late = setTimeout(milliseconds, undefined, { signal: done.signal }).then(() => {
    throw new UnavailableError(`${what} took more than ${milliseconds / 1000} s.`);
  });
  return Promise.race([task, late]).finally(() => done.abort());
}

/** Pauses that double from 50 ms to `longest`. */
export class Backoff {
  private failures = 0;

  constructor(private readonly longest = 2000) {}

  /** A failure or two are normal while a neighbour restarts, and not worth telling. */
  get isPersistent(): boolean {
    return this.failures >= 5;
  }

  wait(signal?: AbortSignal): Promise<void> {
    return sleep(Math.min(this.longest, 50 * 2 ** this.failures++), signal);
  }

  reset(): void {
    this.failures = 0;
  }
}

/** Runs a task until it succeeds. Undefined if the signal aborted first. */
export async function keepTrying<Result>(
  what: string,
  signal: AbortSignal,
  task: () => Promise<Result>,
): Promise<Result | undefined> {
  const backoff = new Backoff();
  while (!signal.aborted) {
    const startedAt = performance.now();
    try {
      return await task();
    } catch (error) {
      if (performance.now() - startedAt > 30_000) backoff.reset();
      if (backoff.isPersistent && !signal.aborted) log('warning', `Cannot ${what}; still trying. ${messageOf(error)}`);
      await backoff.wait(signal);
    }
  }
  return undefined;
}

/** An abort controller that also follows a parent, until it is aborted itself. */
export function childOf(parent: AbortSignal): AbortController {
  const child = new AbortController();
  setMaxListeners(0, child.signal);
  if (parent.aborted) child.abort();
  const abort = (): void => child.abort();
  if (!child.signal.aborted) parent.addEventListener('abort', abort);
  child.signal.addEventListener('abort', () => parent.removeEventListener('abort', abort));
  return child;
}

/** Lets any number of tasks wait for something to change. */
export class Bell {
  private readonly waiters = new Set<() => void>();

  ring(): void {
    for (const wake of this.waiters) wake();
  }

  /** Until the next ring, the abort or the timeout. */
  wait(signal?: AbortSignal, timeoutMs = 1000): Promise<void> {
    if (signal?.aborted) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.waiters.delete(wake);
        signal?.removeEventListener('abort', wake);
        resolve();
      };
      const timer = globalThis.setTimeout(wake, timeoutMs);
      this.waiters.add(wake);
      signal?.addEventListener('abort', wake);
    });
  }

  /** False if the condition did not come true in time. */
  async until(condition: () => unknown, timeoutMs: number): Promise<boolean> {
    const deadline = performance.now() + timeoutMs;
    while (!condition() && performance.now() < deadline) await this.wait(undefined, deadline - performance.now());
    return Boolean(condition());
  }
}
