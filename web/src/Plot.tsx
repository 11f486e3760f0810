import { type ReactElement, useEffect, useRef } from 'react';
import uPlot from 'uplot';
import type { SeriesInfo } from '../../lib/model/api.ts';
import { toColumns } from './series.ts';

const HEIGHT = 220;
const INK = '#7d8794';
const GRID = { stroke: '#7d879426', width: 1 };

function formatValue(value: number): string {
  return String(Number(value.toPrecision(Number.isInteger(value) ? 16 : 4)));
}

function optionsFor(color: string, unit: string, width: number): uPlot.Options {
  const value: uPlot.Series.Value = (_, shown) => (shown === null ? '–' : `${formatValue(shown)} ${unit}`);
  const axis = { stroke: INK, grid: GRID, ticks: GRID };
  const faint = (): string => `color-mix(in srgb, ${color} 25%, transparent)`;
  return {
    width,
    height: HEIGHT,
    cursor: { sync: { key: 'device' }, drag: { x: false } },
    axes: [axis, { ...axis, size: 64 }],
    series: [
      { value: '{YYYY}-{MM}-{DD} {HH}:{mm}:{ss}.{fff}' },
      { label: 'Mean', stroke: color, width: 1.75, value, points: { filter: loneOrSparsePoints } },
      { label: 'Max', stroke: faint, value, points: { show: false } },
      { label: 'Min', stroke: faint, value, points: { show: false } },
    ],
    bands: [{ series: [2, 3], fill: faint }],
  };
}

/** A point between two breaks has no line, and would otherwise not show. */
function loneOrSparsePoints({ data }: uPlot, series: number, isSparse: boolean): number[] | null {
  const values = data[series] as (number | null)[];
  const has = (index: number): boolean => typeof values[index] === 'number';
  return isSparse ? null : [...values.keys()].filter((index) => has(index) && !has(index - 1) && !has(index + 1));
}

export function Plot({
  series,
  span,
  color,
}: {
  series: SeriesInfo;
  span: [number, number];
  color: string;
}): ReactElement {
  const { title, unit, decoder, latest } = series;
  const container = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);

  useEffect(() => {
    const element = container.current!;
    const created = (plot.current = new uPlot(optionsFor(color, unit, element.clientWidth), [[], [], [], []], element));
    const observer = new ResizeObserver(() => created.setSize({ width: element.clientWidth, height: HEIGHT }));
    observer.observe(element);
    return () => {
      observer.disconnect();
      created.destroy();
    };
  }, [color, unit]);

  useEffect(() => {
    const margin = (span[1] - span[0]) / 200 || 1;
    plot.current!.setData(toColumns(series), false);
    plot.current!.setScale('x', { min: span[0] - margin, max: span[1] + margin });
  });

  return (
    <figure aria-label={title}>
      <figcaption>
        <strong>{title}</strong>
        <small>{decoder}</small>
        <output aria-live="off" style={{ color }}>
          {formatValue(latest)} {unit}
        </output>
      </figcaption>
      <div ref={container} />
    </figure>
  );
}
