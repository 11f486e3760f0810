import type { ReactElement } from 'react';
import type { SeriesInfo } from '../../../lib/model/api.ts';

const [WIDTH, HEIGHT] = [96, 24];

export function Sparkline({
  series,
  fromUs,
  toUs,
  color,
}: {
  series: SeriesInfo;
  fromUs: number;
  toUs: number;
  color: string;
}): ReactElement {
  const { time_us, min, max, breaks } = series;
  const [low, high] = [Math.min(...min), Math.max(...max)];
  const yOf = (value: number): string =>
    (high > low ? HEIGHT - 2 - ((HEIGHT - 4) * (value - low)) / (high - low) : HEIGHT / 2).toFixed(1);
  // Through both extremes of each bucket, the nearer first, so that a spike shows.
  const path = time_us.map((timeUs, at) => {
    const x = ((WIDTH * (timeUs - fromUs)) / (toUs - fromUs)).toFixed(1);
    const [first, last] = max[at] < max[at - 1] ? [max[at], min[at]] : [min[at], max[at]];
    return `${at === 0 || breaks.includes(at) ? 'M' : 'L'}${x} ${yOf(first)}V${yOf(last)}`;
  });
  return (
    <svg className="sparkline" width={WIDTH} height={HEIGHT} aria-hidden="true">
      <path d={path.join('')} stroke={color} />
    </svg>
  );
}
