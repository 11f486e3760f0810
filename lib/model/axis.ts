import type { Axis } from './records.ts';
import { formatQuantity } from './units.ts';

/** The number that an element stands for; on an axis of names, its index. */
export function axisValue(axis: Axis, index: number): number {
  return 'start' in axis ? axis.start + index * axis.step : 'values' in axis ? axis.values[index] : index;
}

export function axisLabel(axis: Axis, index: number): string {
  if ('labels' in axis) return axis.labels[index] ?? '';
  const [value, { unit = '', precision }] = [axisValue(axis, index) ?? NaN, axis];
  return precision === undefined ? formatQuantity(value, unit, 6) : `${value.toFixed(precision)} ${unit}`.trimEnd();
}
