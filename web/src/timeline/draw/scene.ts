import type { Palette } from '../../../../lib/sdk/widget.d.ts';
import { channelKey } from '../looks.ts';
import type { Row } from '../rows.ts';
import type { Placed, Snapshot } from '../snapshot.ts';
import { ticksOf } from '../ticks.ts';
import { type Instant, placeIn, type View } from '../view.ts';
import { Frame, prepare } from './frame.ts';
import { drawDensity, drawItems } from './items.ts';
import { drawLogic } from './logic.ts';
import { drawSeries } from './series.ts';

export const RULER_HEIGHT = 40;
const CURSOR_NAMES = ['A', 'B'];

export interface Scene {
  view: View;
  rows: Row[];
  cursors: (Instant | undefined)[];
  palette: Palette;
  snapshot?: Snapshot;
}

function colorOf({ record }: Placed, palette: Palette): string {
  if (record.kind !== 'event') return palette.warning;
  return record.type === 'alert' ? palette.error : record.type === 'resolved' ? palette.success : palette.highlight;
}

function drawRow(frame: Frame, row: Row, line: Row): void {
  const { traces, items, density, series } = frame.snapshot;
  if (row.kind === 'logic') {
    for (const trace of traces) if (trace.index === row.channel) drawLogic(frame, row, trace);
  } else if (row.kind === 'items') {
    const crowded = density.find(({ decoder }) => decoder === row.decoder);
    if (crowded) drawDensity(frame, row, crowded);
    else drawItems(frame, row, line, items.get(row.key) ?? []);
  } else if (row.look.size > 0) {
    for (const each of series) if (channelKey(each) === row.key) drawSeries(frame, row, each, row.look.unit);
  }
}

export function drawScene(
  ruler: HTMLCanvasElement,
  canvas: HTMLCanvasElement,
  width: number,
  height: number,
  scene: Scene,
): void {
  const { view, rows, cursors, palette, snapshot } = scene;
  const [top, context] = [prepare(ruler, width, RULER_HEIGHT, palette), prepare(canvas, width, height, palette)];
  const { origin, ticks } = ticksOf(view, width);
  context.fillStyle = palette.subticks;
  top.fillStyle = palette.ticks;
  for (const { x, label } of ticks) {
    context.fillRect(Math.round(x), 0, 1, height);
    top.fillRect(Math.round(x), RULER_HEIGHT - 14, 1, 14);
    top.fillText(label, x + 5, RULER_HEIGHT - 9);
  }
  for (const [index, row] of rows.entries())
    if (rows[index + 1]?.kind !== 'items') context.fillRect(0, row.top + row.height - 1, width, 1);
  Object.assign(top, { fillStyle: palette.font }).fillText(origin, 5, 12);

  if (snapshot) {
    const frame = new Frame(context, width, palette, snapshot, view);
    let line = rows[0];
    for (const row of rows) drawRow(frame, row, (line = row.kind === 'logic' ? row : line));
    let lastX = NaN;
    for (const mark of snapshot.marks) {
      const [x, right, color] = [frame.x(mark.startUs), frame.x(mark.endUs), colorOf(mark, palette)];
      // Every decoder reports a gap, and they would add up to a solid colour.
      if (x === lastX) continue;
      frame.tint(color, right > x + 2 ? 0.18 : 0.6, (lastX = x), 0, Math.max(1, right - x), height);
      Object.assign(top, { fillStyle: color }).fill(new Path2D(`M${x - 4.5} ${RULER_HEIGHT - 7}h10l-5 7z`));
    }
  }

  const [a, b] = cursors.map(
    (cursor) => cursor && Math.max(-99, Math.min(width + 99, Math.round(placeIn(view, cursor) * width))),
  );
  context.fillStyle = palette.highlight;
  if (a !== undefined && b !== undefined) Object.assign(context, { globalAlpha: 0.08 }).fillRect(a, 0, b - a, height);
  context.globalAlpha = 1;
  for (const [index, x] of [a, b].entries()) {
    if (x === undefined) continue;
    context.fillRect(x, 0, 1, height);
    Object.assign(top, { fillStyle: palette.highlight }).fillRect(x, 4, 1, RULER_HEIGHT);
    top.fillRect(x, 4, 16, 16);
    Object.assign(top, { fillStyle: palette.background }).fillText(CURSOR_NAMES[index], x + 4, 13);
  }
}
