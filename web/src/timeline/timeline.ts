import type { DeviceInfo, Extent, SeriesAnswer } from '../../../lib/model/api.ts';
import { messageOf } from '../../../lib/model/errors.ts';
import { formatTime } from '../../../lib/model/time.ts';
import type { Palette } from '../../../lib/sdk/widget.d.ts';
import type { Get } from '../data/gateway.ts';
import { repeat } from '../data/repeat.ts';
import { Store } from '../data/store.ts';
import { drawScene, type Scene } from './draw/scene.ts';
import { Navigator } from './navigator.ts';
import { KnownRows, type Row } from './rows.ts';
import { loadSnapshot, type Snapshot } from './snapshot.ts';
import { type Instant, instantIn, type View } from './view.ts';

/** What is loaded beyond each side, as a part of the width, so that a pan has something to show. */
const MARGIN = 0.5;
/** A frozen view is loaded again too, since a decoder may be run over it. */
const RELOAD_MS = { live: 400, frozen: 2000, most: 10_000 };
const REPORT_MS = 120;

export interface TimelineState extends Pick<Scene, 'view' | 'rows' | 'cursors'> {
  isLive: boolean;
  isLoaded: boolean;
  isEmpty: boolean;
  problem?: string;
}

/** One device's timeline: what it shows, and its loading and drawing. It needs no framework, so Grafana shares it. */
export class Timeline {
  readonly navigator = new Navigator(() => this.onMove());
  readonly known = new KnownRows();
  /** For the parts around the canvas, which need not follow every frame. */
  readonly state: Store<TimelineState>;
  cursors: (Instant | undefined)[] = [undefined, undefined];
  rows: Row[] = [];
  snapshot?: Snapshot;
  width = 1000;
  private surface?: { ruler: HTMLCanvasElement; canvas: HTMLCanvasElement; height: number };
  private problem?: string;
  private frame = 0;
  private reporting?: ReturnType<typeof setTimeout>;
  private reload = (): void => {};

  constructor(
    readonly get: Get,
    public device: DeviceInfo,
    public palette: Palette,
  ) {
    this.state = new Store(this.describe());
    this.update(device, palette);
  }

  update(device: DeviceInfo, palette: Palette): void {
    [this.device, this.palette, this.navigator.sampleRate] = [device, palette, device.sample_rate];
    this.rows = this.known.layOut(device, palette);
    this.invalidate();
  }

  drawOn(ruler: HTMLCanvasElement, canvas: HTMLCanvasElement, width: number, height: number): void {
    [this.surface, this.width] = [{ ruler, canvas, height }, Math.max(1, width)];
    this.draw();
  }

  setCursor(index: number, instant: Instant | undefined): void {
    this.cursors = this.cursors.with(index, instant);
    this.invalidate();
  }

  /** Keeps loading until the signal aborts. `onExtent` hears of the stored range each time that it has changed. */
  start(signal: AbortSignal, onExtent: () => void = () => {}): void {
    let tookMs = 0;
    const load = async (): Promise<void> => {
      const startedAt = performance.now();
      this.problem = await this.load(signal, onExtent).then(() => this.snapshot?.problem, messageOf);
      tookMs = performance.now() - startedAt;
      this.update(this.device, this.palette);
    };
    const pauseMs = (): number => {
      const { isLive, target } = this.navigator;
      const pixelMs = target.spanUs / this.width / 1000;
      return Math.max(
        3 * tookMs,
        Math.min(RELOAD_MS.most, Math.max(pixelMs, isLive ? RELOAD_MS.live : RELOAD_MS.frozen)) - tookMs,
      );
    };
    this.reload = repeat(load, () => Math.min(RELOAD_MS.most, pauseMs()), signal);
  }

  private async load(signal: AbortSignal, onExtent: () => void): Promise<void> {
    const { navigator, known, get } = this;
    const { name, sample_rate, channels } = this.device;
    const [extent, old] = [await get<Extent>(`devices/${name}/extent`, {}, signal), navigator.extent];
    if (old.from_us === undefined && extent.from_us !== undefined) {
      const whole = { from: formatTime(Math.max(0, extent.from_us - 60e6)), to: formatTime(extent.to_us!), buckets: 1 };
      const answer = await get<SeriesAnswer>(`devices/${name}/series`, whole, signal).catch(() => undefined);
      for (const series of answer?.series ?? []) known.learnVac(series);
    }
    navigator.learn(extent);
    if (extent.to_us !== old.to_us) onExtent();
    const { target, isLive } = navigator;
    const fromUs = Math.max(0, instantIn(target, isLive ? -MARGIN / 5 : -MARGIN).us - 1);
    const toUs = Math.max(instantIn(target, 1 + (isLive ? 0 : MARGIN)).us, isLive ? (extent.to_us ?? 0) : 0) + 2;
    const buckets = Math.min(10_000, Math.ceil((this.width * (toUs - fromUs)) / target.spanUs));
    const request = {
      device: name,
      sampleRate: channels.length > 0 ? sample_rate : 0,
      fromUs,
      toUs,
      buckets,
      placed: new Set(known.lanes.keys()),
    };
    known.learn((this.snapshot = await loadSnapshot(get, request, signal)));
  }

  private onMove(): void {
    if (!this.covers(this.navigator.target)) this.reload();
    this.invalidate();
  }

  /** Whether the snapshot reaches a little beyond the view, at about its resolution. */
  private covers(view: View): boolean {
    if (!this.snapshot) return false;
    const { fromUs, toUs, bucketUs } = this.snapshot;
    return (
      instantIn(view, -MARGIN / 2).us >= fromUs &&
      instantIn(view, 1 + MARGIN / 2).us < toUs &&
      (bucketUs * this.width) / view.spanUs < 1.3
    );
  }

  private invalidate(): void {
    this.frame ||= requestAnimationFrame(() => ((this.frame = 0), this.draw()));
    this.reporting ??= setTimeout(() => ((this.reporting = undefined), this.state.set(this.describe())), REPORT_MS);
  }

  private draw(): void {
    if (!this.surface?.canvas.isConnected) return;
    const { surface, width, navigator, rows, cursors, palette, snapshot } = this;
    drawScene(surface.ruler, surface.canvas, width, surface.height, {
      view: navigator.view,
      rows,
      cursors,
      palette,
      snapshot,
    });
    if (navigator.isMoving) this.frame ||= requestAnimationFrame(() => ((this.frame = 0), this.draw()));
  }

  private describe(): TimelineState {
    const { navigator, rows, cursors, snapshot, problem } = this;
    const { target: view, isLive, extent } = navigator;
    return {
      view,
      rows,
      cursors,
      isLive,
      problem,
      isLoaded: Boolean(snapshot),
      isEmpty: Boolean(snapshot) && extent.to_us === undefined,
    };
  }
}
