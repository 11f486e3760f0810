import { BUSY, NO_SAMPLES, type TraceInfo } from '../../../../lib/model/api.ts';
import { lowerBound } from '../../../../lib/model/block.ts';
import type { Row } from '../rows.ts';
import type { Frame } from './frame.ts';

const MARGIN = 8;
const PIXELS_FOR_SAMPLE_DOTS = 12;

export function drawLogic(frame: Frame, { top, height, color }: Row, { at_us, state }: TraceInfo): void {
  const { context, snapshot, leftUs, rightUs } = frame;
  const [highY, swing] = [top + MARGIN, height - 2 * MARGIN];
  const [lines, shades, busy] = [new Path2D(), new Path2D(), new Path2D()];
  const first = Math.max(0, lowerBound(at_us, leftUs) - 1);
  let lastEdgeX = NaN;
  for (let at = first; at < at_us.length && at_us[at] <= rightUs; at++) {
    if (state[at] === NO_SAMPLES) continue;
    const [left, right] = [frame.x(at_us[at]), frame.x(at_us[at + 1] ?? snapshot.toUs - snapshot.fromUs)];
    if (state[at] === BUSY) busy.rect(left, highY, Math.max(1, right - left), swing + 1);
    else if (right > left) {
      lines.rect(left, state[at] ? highY : highY + swing, right - left + 1, 1.25);
      if (state[at]) shades.rect(left, highY, right - left, swing);
    }
    if (state[at] < BUSY && state[at - 1] < BUSY && left !== lastEdgeX)
      lines.rect((lastEdgeX = left), highY, 1.25, swing + 1);
  }
  context.fillStyle = color;
  for (const [path, alpha] of [
    [shades, 0.1],
    [busy, 0.7],
    [lines, 1],
  ] as const)
    Object.assign(context, { globalAlpha: alpha }).fill(path);

  for (const { at_us: originUs, rate } of snapshot.clocks.slice(-1)) {
    const stepUs = 1e6 / rate;
    if (stepUs * frame.pixelsPerUs < PIXELS_FOR_SAMPLE_DOTS) break;
    for (let sample = Math.ceil((leftUs - originUs) / stepUs); originUs + sample * stepUs < rightUs; sample++) {
      const us = originUs + sample * stepUs;
      const level = state[lowerBound(at_us, us + stepUs / 2) - 1];
      if (level < BUSY) context.fillRect(frame.x(us) - 1.5, highY + (level ? 0 : swing) - 1.5, 4, 4);
    }
  }
}
