// The scales of a spectrum, whether it is drawn as a trace or as a waterfall.
import type { Channel, Drawing, PropertyGroup, Rect } from '../../../lib/sdk/widget.d.ts';
import { drawBottomTicks, type Span, ticksIn } from './plot.ts';

export type Levels = { automatic: boolean; reference: number; range: number };

export function levelsGroup<Values extends Levels>(): PropertyGroup<Values> {
  const isEnabled = ({ automatic }: Levels): boolean => !automatic;
  return {
    name: 'Level',
    properties: [
      { type: 'checkbox', id: 'automatic', caption: 'Automatic', default: true },
      { type: 'number', id: 'reference', caption: 'Reference level', default: 0, isEnabled },
      { type: 'number', id: 'range', caption: 'Range', min: 1e-12, default: 100, isEnabled },
    ],
  };
}

export function levelsOf({ automatic, reference, range }: Levels, channels: Channel[]): Span {
  if (!automatic) return { min: reference - range, max: reference };
  const [min, max] = [
    Math.min(...channels.map(({ typical }) => typical.min)),
    Math.max(...channels.map(({ typical }) => typical.max)),
  ];
  return { min, max: max + 0.06 * (max - min || 1) };
}

/** Draws the axis of a vector's elements, and returns its ends. */
export function drawElementAxis(
  drawing: Pick<Drawing, 'canvas' | 'palette' | 'clippedText' | 'axisValue' | 'axisLabel' | 'quantity'>,
  area: Rect,
  { axes: [axis], current }: Channel,
): Span {
  const { axisValue, axisLabel, quantity } = drawing;
  const ends = [axisValue(axis, 0), axisValue(axis, current.values.length - 1)];
  const span = { min: Math.min(...ends), max: Math.max(...ends) };
  const ticks = ticksIn(span, area.width / 80);
  if ('labels' in axis)
    drawBottomTicks(drawing, area, span, ticks.filter(Number.isInteger), (index) => axisLabel(axis, index));
  else
    drawBottomTicks(drawing, area, span, ticks, (value) => (axis.unit ? quantity(value, axis.unit, 7) : String(value)));
  return span;
}
