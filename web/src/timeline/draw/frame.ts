import type { Palette } from '../../../../lib/sdk/widget.d.ts';
import type { Snapshot } from '../snapshot.ts';
import { between, instantAt, type View } from '../view.ts';

const FONT = '12px system-ui, sans-serif';
/** A canvas misdraws coordinates that lie very far outside it. */
const OVERHANG = 50;

/** One drawing of a snapshot. Times are microseconds after the snapshot's start. */
export class Frame {
  readonly leftUs: number;
  readonly rightUs: number;
  readonly pixelsPerUs: number;

  constructor(
    readonly context: CanvasRenderingContext2D,
    readonly width: number,
    readonly palette: Palette,
    readonly snapshot: Snapshot,
    view: View,
  ) {
    this.leftUs = between(instantAt(snapshot.fromUs), view.start);
    this.rightUs = this.leftUs + view.spanUs;
    this.pixelsPerUs = width / view.spanUs;
  }

  exactX(us: number): number {
    return (us - this.leftUs) * this.pixelsPerUs;
  }

  x(us: number): number {
    return Math.max(-OVERHANG, Math.min(this.width + OVERHANG, Math.round(this.exactX(us))));
  }

  /** Fills a rectangle in a lighter shade. */
  tint(color: string, alpha: number, x: number, y: number, width: number, height: number): void {
    Object.assign(this.context, { fillStyle: color, globalAlpha: alpha }).fillRect(x, y, width, height);
    this.context.globalAlpha = 1;
  }
}

/** Gives a canvas the pixels of its size on the screen, and clears it. */
export function prepare(
  canvas: HTMLCanvasElement,
  width: number,
  height: number,
  palette: Palette,
): CanvasRenderingContext2D {
  const [wide, high] = [width, height].map((length) => Math.max(1, Math.round(length * devicePixelRatio)));
  if (canvas.width !== wide || canvas.height !== high) Object.assign(canvas, { width: wide, height: high });
  const context = canvas.getContext('2d', { alpha: false })!;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  Object.assign(context, { fillStyle: palette.background, font: FONT, textBaseline: 'middle', textAlign: 'left' });
  context.fillRect(0, 0, width, height);
  return context;
}
