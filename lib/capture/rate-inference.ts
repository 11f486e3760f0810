import { MAX_CHANNELS } from '../model/block.ts';

export const FEMTOSECONDS = 10n ** 15n;
const SECOND = Number(FEMTOSECONDS);
const MAX_RATE = 1e9;
const USUAL_RATES = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]
  .flatMap((decade) =>
    [100, 120, 125, 160, 200, 240, 250, 300, 400, 500, 600, 625, 800].map((step) => (step * decade) / 100),
  )
  .filter((rate) => Number.isInteger(rate) && rate <= MAX_RATE);

export interface InferredRate {
  rate: number;
  /** True if the edges do not fall on whole samples at this rate. */
  roundsEdges: boolean;
}

/** Finds the sample rate behind a list of edge times, given in femtoseconds from the capture's start. */
export class RateInference {
  /** Starting from one second keeps the rate a whole number. */
  private divisor = FEMTOSECONDS;
  private firstEdge: bigint | undefined;
  private latest = 0;
  private shortestStep = Infinity;
  private shortestPulse = Infinity;
  private readonly lastEdges = new Float64Array(MAX_CHANNELS).fill(-Infinity);
  /** For each usual rate, the furthest that an edge has lain from a whole sample, in femtoseconds. */
  private candidates = USUAL_RATES.map((rate) => ({ rate, worstError: 0 }));

  /** Notes a time at which the channels in the two words changed. */
  add(time: bigint, changedLow: number, changedHigh: number): void {
    const isFirst = this.firstEdge === undefined;
    const sinceFirst = time - (this.firstEdge ??= time);
    for (let rest = sinceFirst % this.divisor; rest > 0n;) [this.divisor, rest] = [rest, this.divisor % rest];

    const elapsed = Number(sinceFirst);
    if (!isFirst && elapsed > this.latest) this.shortestStep = Math.min(this.shortestStep, elapsed - this.latest);
    this.latest = elapsed;
    this.notePulses(elapsed, changedLow, 0);
    this.notePulses(elapsed, changedHigh, 32);

    let someFailed = false;
    for (const candidate of this.candidates) {
      const period = SECOND / candidate.rate;
      const error = Math.abs(elapsed - Math.round(elapsed / period) * period) - elapsed * 2 ** -50;
      candidate.worstError = Math.max(candidate.worstError, error);
      someFailed ||= error > period / 10;
    }
    if (someFailed)
      this.candidates = this.candidates.filter(({ rate, worstError }) => worstError <= SECOND / rate / 10);
  }

  /** `resolution` is the value of the last digit that the file prints, in femtoseconds. */
  finish(resolution: number): InferredRate {
    if (this.shortestStep === Infinity)
      return { rate: Math.min(MAX_RATE, Math.max(1, SECOND / resolution)), roundsEdges: false };
    const exact = Number(FEMTOSECONDS / this.divisor);
    const usual = this.candidates.find(({ rate, worstError }) => {
      const period = SECOND / rate;
      return period >= 10 * resolution && worstError <= resolution && this.shortestStep > period / 2;
    });
    const fitting = Math.min(exact, usual?.rate ?? Infinity);
    const samplesInPulse = (rate: number): number => (this.shortestPulse * rate) / SECOND;
    if (fitting <= MAX_RATE)
      return { rate: samplesInPulse(fitting) < 3.5 ? 10 * fitting : fitting, roundsEdges: false };
    const shortest = this.shortestPulse === Infinity ? this.shortestStep : this.shortestPulse;
    return { rate: USUAL_RATES.find((rate) => (shortest * rate) / SECOND >= 10) ?? MAX_RATE, roundsEdges: true };
  }

  private notePulses(time: number, changed: number, firstChannel: number): void {
    for (; changed !== 0; changed &= changed - 1) {
      const channel = firstChannel + 31 - Math.clz32(changed & -changed);
      const width = time - this.lastEdges[channel];
      if (width > 0) this.shortestPulse = Math.min(this.shortestPulse, width);
      this.lastEdges[channel] = time;
    }
  }
}
