import { TICK_MS } from '../source.ts';

const coming = new Map<number, Promise<void>>();

/**
 * Resolves at the first tick after that time. Ticks are the same for every device of the process, so that their blocks
 * travel together: waking a process costs more than a small block does, at every stage.
 */
export function tickAfter(milliseconds: number): Promise<void> {
  const now = performance.now();
  // A timer may fire a little early, and its tick must not come twice.
  const tick = Math.floor((now + milliseconds + 2) / TICK_MS) + 1;
  if (!coming.has(tick))
    coming.set(
      tick,
      new Promise((resolve) => setTimeout(() => (coming.delete(tick), resolve()), tick * TICK_MS - now)),
    );
  return coming.get(tick)!;
}
