// Axes and legends for the widgets that plot.
import type { Drawing, Rect } from '../../../lib/sdk/widget.d.ts';

type Tools = Pick<Drawing, 'canvas' | 'palette' | 'clippedText'>;

export interface Span {
  min: number;
  max: number;
}

export const LEGEND_HEIGHT = 22;
export const AXIS = { width: 48, height: 20 };

export const partOf = ({ min, max }: Span, value: number): number => (max > min ? (value - min) / (max - min) : 0.5);

/** Round values within a span, no more than `most`. */
export function ticksIn({ min, max }: Span, most: number): number[] {
  if (!(max > min) || !Number.isFinite(max - min)) return [min];
  const least = (max - min) / Math.max(1, most);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least)!;
  const first = Math.ceil(min / step);
  return Array.from({ length: Math.floor(max / step) - first + 1 }, (_, index) =>
    Number(((first + index) * step).toPrecision(12)),
  );
}

export function drawLevels(
  { canvas, palette, clippedText }: Tools,
  area: Rect,
  span: Span,
  side: 'left' | 'right',
  color = palette.ticks,
): void {
  for (const value of ticksIn(span, area.height / 30)) {
    const y = Math.round(area.y + area.height * (1 - partOf(span, value)));
    if (side === 'left') Object.assign(canvas, { fillStyle: palette.subticks }).fillRect(area.x, y, area.width, 1);
    const place = {
      x: side === 'left' ? area.x - AXIS.width : area.x + area.width + 6,
      y: y - 8,
      width: AXIS.width - 6,
      height: 16,
    };
    clippedText(Math.abs(value) >= 1e6 ? value.toExponential() : String(value), place, {
      size: 11,
      color,
      align: side === 'left' ? 'right' : 'left',
    });
  }
}

export function drawBottomTicks(
  { canvas, palette, clippedText }: Tools,
  area: Rect,
  span: Span,
  ticks: number[],
  labelOf: (value: number) => string,
): void {
  for (const value of ticks) {
    const x = Math.round(area.x + area.width * partOf(span, value));
    Object.assign(canvas, { fillStyle: palette.subticks }).fillRect(x, area.y, 1, area.height + 4);
    if (x < area.x + area.width - 18)
      clippedText(
        labelOf(value),
        { x: x - 40, y: area.y + area.height + 3, width: 80, height: AXIS.height - 3 },
        { size: 11, color: palette.ticks, align: 'center' },
      );
  }
}

export function drawLegend(
  { canvas, clippedText }: Tools,
  { x, y, width }: Rect,
  entries: { text: string; color: string }[],
): void {
  const each = Math.min(210, width / entries.length);
  for (const [index, { text, color }] of entries.entries()) {
    Object.assign(canvas, { fillStyle: color }).fillRect(x + index * each, y + 9, 12, 3);
    clippedText(text, { x: x + index * each + 17, y, width: each - 22, height: LEGEND_HEIGHT });
  }
}

export function clipTo(canvas: Drawing['canvas'], { x, y, width, height }: Rect): void {
  canvas.beginPath();
  canvas.rect(x, y, width, height);
  canvas.clip();
}

/** What a rectangle leaves for a plot under a legend, with an axis at its left and one below. */
export function plotArea({ x, y, width, height }: Rect, right = 12): Rect {
  return {
    x: x + AXIS.width,
    y: y + LEGEND_HEIGHT + 6,
    width: Math.max(1, width - AXIS.width - right),
    height: Math.max(1, height - LEGEND_HEIGHT - 8 - AXIS.height),
  };
}

export function clockOf(timeUs: number): string {
  return new Date(timeUs / 1000).toTimeString().slice(0, 8);
}
