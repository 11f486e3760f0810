import type { SeriesInfo } from '../../../../lib/model/api.ts';
import { lowerBound } from '../../../../lib/model/block.ts';
import { withUnit } from '../../../../lib/model/units.ts';
import type { Row } from '../rows.ts';
import type { Frame } from './frame.ts';

const MARGIN = 9;
const PIXELS_FOR_DOTS = 14;

export interface Scale {
  /** The entries that show, with one more at each side. */
  first: number;
  last: number;
  low: number;
  high: number;
  yOf(value: number): number;
}

export function scaleOf({ time_us, min, max }: SeriesInfo, fromUs: number, toUs: number, { top, height }: Row): Scale {
  const [first, last] = [
    Math.max(0, lowerBound(time_us, fromUs) - 1),
    Math.min(time_us.length - 1, lowerBound(time_us, toUs)),
  ];
  let [low, high] = [Infinity, -Infinity];
  for (let at = first; at <= last; at++) [low, high] = [Math.min(low, min[at]), Math.max(high, max[at])];
  const yOf = (value: number): number =>
    top + height - MARGIN - (height - 2 * MARGIN) * (high > low ? (value / 2 - low / 2) / (high / 2 - low / 2) : 0.5);
  return { first, last, low, high, yOf };
}

export function drawSeries(frame: Frame, row: Row, series: SeriesInfo, unit: string): void {
  const { context, snapshot, palette, width } = frame;
  const { time_us, min, max, mean, count } = series;
  const { first, last, low, high, yOf } = scaleOf(
    series,
    snapshot.fromUs + frame.leftUs,
    snapshot.fromUs + frame.rightUs,
    row,
  );
  if (last < first) return;
  const breaks = new Set(series.breaks);
  const xOf = (at: number): number => frame.exactX(time_us[at] - snapshot.fromUs);
  const [line, marks] = [new Path2D(), new Path2D()];
  const hasDots = (last - first) * PIXELS_FOR_DOTS < width;
  for (let at = first; at <= last; at++) {
    const [x, y] = [xOf(at), yOf(mean[at])];
    if (at > first && !breaks.has(at)) {
      const [fromX, fromY] = [xOf(at - 1), yOf(mean[at - 1])];
      // Cut at the canvas's sides, since a neighbour may lie millions of pixels away.
      const yAt = (inside: number): number => (x > fromX ? fromY + ((y - fromY) * (inside - fromX)) / (x - fromX) : y);
      if (at === first + 1 || breaks.has(at - 1)) line.moveTo(Math.max(0, fromX), yAt(Math.max(0, fromX)));
      line.lineTo(Math.min(width, x), yAt(Math.min(width, x)));
    }
    const isAlone = (at === first || breaks.has(at)) && (at === last || breaks.has(at + 1));
    if (x < -2 || x > width + 2) continue;
    if (max[at] > min[at]) marks.rect(x - 0.75, yOf(max[at]), 1.5, yOf(min[at]) - yOf(max[at]));
    if (isAlone || (hasDots && count[at] === 1)) marks.roundRect(x - 2.5, y - 2.5, 5, 5, 2.5);
  }
  Object.assign(context, { strokeStyle: row.color, fillStyle: row.color, lineWidth: 1.5, lineJoin: 'bevel' }).stroke(
    line,
  );
  context.fill(marks);
  for (const value of row.height >= 48 ? new Set([high, low]) : []) {
    const label = withUnit(value, unit, 5);
    frame.tint(palette.background, 0.75, 2, yOf(value) - 7, context.measureText(label).width + 6, 14);
    Object.assign(context, { fillStyle: palette.ticks }).fillText(label, 5, yOf(value) + 1);
  }
}
