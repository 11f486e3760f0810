import type { Extent } from '../../../lib/model/api.ts';
import { blend, type Instant, instantAt, instantIn, MAX_SPAN_US, type View, viewWith } from './view.ts';

const GLIDE_MS = 350;
const FEWEST_SAMPLES = 6;
/** Following is pointless closer than this, since the picture would only flicker. */
const SHORTEST_LIVE_US = 50_000;
const LAGS_KEPT = 12;

/** Which stretch of time is shown: following the newest data, held still, or on its way somewhere. */
export class Navigator {
  isLive = true;
  extent: Extent = {};
  sampleRate = 0;
  /** Where it is, or where it will be when a glide ends. */
  private goal: View = viewWith(instantAt(Date.now() * 1000), 1, 10e6);
  private glide?: { from: View; startedAt: number };
  /** How far the stored data was behind this page's clock at each of the last looks. */
  private lagsUs: number[] = [];
  private liveEndUs = 0;

  constructor(private readonly onMove: () => void) {}

  get isMoving(): boolean {
    return Boolean(this.glide) || (this.isLive && this.liveEndUs < (this.extent.to_us ?? 0));
  }

  get target(): View {
    if (!this.isLive || this.extent.to_us === undefined) return this.goal;
    // Data comes in steps, and running a little behind the slowest of them makes the motion smooth.
    const smoothUs = Date.now() * 1000 - Math.max(...this.lagsUs);
    this.liveEndUs = Math.min(this.extent.to_us, Math.max(this.liveEndUs, smoothUs));
    return (this.goal = viewWith(instantAt(this.liveEndUs), 1, this.goal.spanUs));
  }

  get view(): View {
    const part = this.glide ? (performance.now() - this.glide.startedAt) / GLIDE_MS : 1;
    if (part < 1) return blend(this.glide!.from, this.target, part * part * (3 - 2 * part));
    this.glide = undefined;
    return this.target;
  }

  learn(extent: Extent): void {
    const lagUs = Date.now() * 1000 - (extent.to_us ?? 0);
    const isAfterPause = Math.max(...this.lagsUs) > lagUs + 3e6;
    this.lagsUs = [...(isAfterPause ? [] : this.lagsUs.slice(1 - LAGS_KEPT)), lagUs];
    this.extent = extent;
  }

  show(middle: Instant, spanUs: number, glides = false): void {
    this.move(viewWith(middle, 0.5, this.allowed(spanUs)), false, glides);
  }

  follow(spanUs = this.goal.spanUs): void {
    this.move({ ...this.goal, spanUs: Math.max(SHORTEST_LIVE_US, this.allowed(spanUs)) }, true, false);
  }

  freeze(): void {
    this.move(this.view, false, false);
  }

  /** While live, a zoom with no place keeps following. */
  zoom(factor: number, place?: number): void {
    const spanUs = this.allowed(this.target.spanUs * factor);
    if (this.isLive && (place === undefined || factor > 1) && spanUs >= SHORTEST_LIVE_US) return this.follow(spanUs);
    const at = place ?? (this.isLive ? 1 : 0.5);
    this.move(viewWith(instantIn(this.target, at), at, spanUs), false, false);
  }

  /** By a part of the width. */
  pan(part: number): void {
    this.move(viewWith(instantIn(this.target, part), 0, this.target.spanUs), false, false);
  }

  fit(glides = true): void {
    const { from_us, to_us } = this.extent;
    if (from_us !== undefined && to_us !== undefined)
      this.show(instantAt((from_us + to_us) / 2), 1.04 * (to_us - from_us) || 1e6, glides);
  }

  private allowed(spanUs: number): number {
    return Math.min(
      MAX_SPAN_US,
      Math.max(this.sampleRate > 0 ? (FEWEST_SAMPLES * 1e6) / this.sampleRate : 100, spanUs),
    );
  }

  private move(view: View, isLive: boolean, glides: boolean): void {
    const isWelcome = glides && !matchMedia('(prefers-reduced-motion: reduce)').matches;
    this.glide = isWelcome ? { from: this.view, startedAt: performance.now() } : undefined;
    [this.goal, this.isLive] = [view, isLive];
    this.onMove();
  }
}
