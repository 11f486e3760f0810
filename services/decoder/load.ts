import type { Lane } from './threads.ts';

/** A job is heavy once it has used this much more than its share of a thread. */
const SHARE = 0.1;
const HEAVY_MS = 300;

/** How much of its thread a job has been using. */
export class Load {
  private debtMs = 0;
  private notedAt = performance.now();
  private isHeavy = false;

  get lane(): Lane {
    return this.isHeavy ? 'heavy' : 'light';
  }

  add(busyMs: number): void {
    const now = performance.now();
    this.debtMs = Math.min(10 * HEAVY_MS, Math.max(0, this.debtMs - SHARE * (now - this.notedAt)) + busyMs);
    this.notedAt = now;
    this.isHeavy = this.debtMs > (this.isHeavy ? SHARE * HEAVY_MS : HEAVY_MS);
  }
}
