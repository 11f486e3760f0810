import type { Item } from '../../../../lib/model/records.ts';
import type { Row } from '../rows.ts';
import type { Placed, Snapshot } from '../snapshot.ts';
import type { Frame } from './frame.ts';

const INSET = 3;
const NARROWEST_BOX = 5;
const MAX_MEASURED = 5000;
const PIXELS_PER_MARK = 9;
const MARKS: Record<string, string> = { 0: '0', 1: '1', U: '↑', D: '↓', R: '→', X: '×' };

const measured = new Map<string, number>();

function widthOf(context: CanvasRenderingContext2D, label: string): number {
  if (measured.size > MAX_MEASURED) measured.clear();
  if (!measured.has(label)) measured.set(label, context.measureText(label).width);
  return measured.get(label)!;
}

/** `line` is the row of the items' logic channel, on which their sample points go. */
export function drawItems(frame: Frame, row: Row, line: Row, items: Placed<Item>[]): void {
  const { context, palette, width } = frame;
  const [y, height] = [row.top + INSET - 2, row.height - 2 * INSET];
  let filledTo = -Infinity;
  context.textAlign = 'center';
  for (const { record, startUs, endUs } of items) {
    if (endUs < frame.leftUs || startUs > frame.rightUs) continue;
    const [left, right] = [frame.x(startUs), frame.x(endUs)];
    const status = record.status ?? (record.type === 'error' ? 'error' : undefined);
    const color = status ? palette[status] : row.color;
    if (right - left < NARROWEST_BOX) {
      if (right >= filledTo || status)
        frame.tint(color, status ? 1 : 0.6, left, y, Math.max(status ? 2 : 1, right - left), height);
      if (status || right >= filledTo) filledTo = Math.max(right, left + 1) + (status ? 1 : 0);
      continue;
    }
    context.beginPath();
    context.roundRect(left + 0.5, y + 0.5, right - left - 1, height - 1, 4);
    Object.assign(context, {
      fillStyle: color,
      strokeStyle: color,
      lineWidth: 1,
      globalAlpha: status ? 0.3 : 0.16,
    }).fill();
    Object.assign(context, { globalAlpha: 0.8 }).stroke();
    Object.assign(context, { globalAlpha: 1, fillStyle: palette.font });
    const [from, to] = [Math.max(0, left), Math.min(width, right)];
    const fitting = record.text.filter((label) => label.length < 500 && widthOf(context, label) <= to - from - 4);
    if (fitting.length > 0)
      context.fillText(
        fitting.reduce((a, b) => (b.length > a.length ? b : a)),
        (from + to) / 2,
        y + height / 2 + 1,
      );
    if (record.marks && frame.exactX(endUs) - frame.exactX(startUs) > PIXELS_PER_MARK * record.marks.length) {
      for (const [sample, mark] of record.marks) {
        const us = startUs + ((endUs - startUs) * (sample - record.start)) / (record.end - record.start);
        context.fillText(Object.hasOwn(MARKS, mark) ? MARKS[mark] : '•', frame.x(us), line.top + line.height / 2 + 1);
      }
    }
  }
  context.textAlign = 'left';
}

export function drawDensity(
  frame: Frame,
  { top, height, color }: Row,
  { first_us, last_us, errors }: Snapshot['density'][number],
): void {
  const { context, snapshot } = frame;
  const [activity, faults] = [new Path2D(), new Path2D()];
  for (const [at, firstUs] of first_us.entries()) {
    const [left, right] = [frame.x(firstUs - snapshot.fromUs), frame.x(last_us[at] - snapshot.fromUs)];
    (errors[at] > 0 ? faults : activity).rect(
      left,
      top + INSET - 2,
      Math.max(errors[at] > 0 ? 2 : 1, right - left),
      height - 2 * INSET,
    );
  }
  Object.assign(context, { fillStyle: color, globalAlpha: 0.5 }).fill(activity);
  Object.assign(context, { fillStyle: frame.palette.error, globalAlpha: 1 }).fill(faults);
}
