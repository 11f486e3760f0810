import { BUSY, NO_SAMPLES } from '../../../lib/model/api.ts';
import type { Trace } from '../../../proto/generated/tapline/v1/history.ts';

/** Builds one channel's trace, in order of time. Edges that come closer than `width` merge into a busy stretch. */
export class TraceBuilder {
  private readonly trace: Trace;

  constructor(
    index: number,
    private readonly width: number,
  ) {
    this.trace = { index, atUs: [], state: [] };
  }

  add(time: number, level: number): void {
    const { atUs, state } = this.trace;
    const last = state.length - 1;
    if (state[last] === level) return;
    // The first entry is where the trace begins, and no edge.
    const isPulse = last > 0 && level < BUSY && state[last] < BUSY && state[last - 1] !== NO_SAMPLES;
    if (!isPulse || time - atUs[last] >= this.width) {
      atUs.push(time);
      state.push(level);
    } else if (state[last - 1] === BUSY) {
      atUs[last] = time;
      state[last] = level;
    } else {
      state[last] = BUSY;
      atUs.push(time);
      state.push(level);
    }
  }

  build(): Trace {
    return this.trace;
  }
}

/** `top`, with what `base` has before and after it. */
export function overlay(base: Trace | undefined, top: Trace): Trace {
  if (!base || top.atUs.length === 0) return base ?? top;
  const [from, to] = [top.atUs[0], top.atUs.at(-1)!];
  const count = (isBefore: (time: number) => boolean): number => base.atUs.findLastIndex(isBefore) + 1;
  const [before, after] = [count((time) => time < from), count((time) => time <= to)];
  return {
    index: top.index,
    atUs: base.atUs.slice(0, before).concat(top.atUs, base.atUs.slice(after)),
    state: base.state
      .slice(0, before)
      .concat(top.state.slice(0, -1), base.state[after - 1] ?? NO_SAMPLES, base.state.slice(after)),
  };
}
