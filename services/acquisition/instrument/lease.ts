import { ConflictError, TaplineError } from '../../../lib/model/errors.ts';
import type { InstrumentLease } from '../../../proto/generated/tapline/v1/settings.ts';

const LONGEST_SECONDS = 60;

/** Which measurement has an instrument to itself. A lease lapses unless it is renewed, since its holder may die. */
export class Leasing {
  private current?: InstrumentLease & { timer: NodeJS.Timeout };

  constructor(
    private readonly device: string,
    private readonly onEnd: (measurement: string) => void,
  ) {}

  get isLeased(): boolean {
    return this.current !== undefined;
  }

  take(lease: InstrumentLease): void {
    const { current } = this;
    if (lease.renews) this.check(lease.holder);
    if (current && current.holder !== lease.holder)
      throw new ConflictError(`${this.device} is held by ${current.measurement}. Wait for that to end, or cancel it.`);
    clearTimeout(current?.timer);
    const timer = setTimeout(() => this.release(lease.holder), 1000 * Math.min(lease.seconds, LONGEST_SECONDS));
    this.current = { ...lease, timer: timer.unref() };
  }

  check(holder: string): void {
    if (this.current?.holder !== holder)
      throw new TaplineError(`The lease on ${this.device} has lapsed. Run it again.`);
  }

  release(holder: string): void {
    const { current } = this;
    if (current?.holder !== holder) return;
    clearTimeout(current.timer);
    this.current = undefined;
    this.onEnd(current.measurement);
  }
}
