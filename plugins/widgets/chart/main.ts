import type { Channel, Drawing, Rect, Widget } from '../../../lib/sdk/widget.d.ts';
import { BUILT_IN, drawNote, isScalar, type Limits, limitsGroup, reading } from '../common/declare.ts';
import {
  AXIS,
  clipTo,
  clockOf,
  drawBottomTicks,
  drawLegend,
  drawLevels,
  partOf,
  plotArea,
  type Span,
} from '../common/plot.ts';

type Properties = Limits & { line_width: number };
type State = { pointerX?: number };

const STEP_SECONDS = [
  1, 2, 5, 10, 15, 30, 60, 120, 300, 900, 1800, 3600, 10_800, 21_600, 43_200, 86_400, 259_200, 604_800, 2_592_000,
];

function spanOf(channels: Channel[], from: number): Span {
  let [min, max] = [Infinity, -Infinity];
  for (const { history, current } of channels) {
    for (const sample of history)
      if (sample.time >= from) [min, max] = [Math.min(min, sample.min), Math.max(max, sample.max)];
    [min, max] = [Math.min(min, current.values[0]), Math.max(max, current.values[0])];
  }
  const margin = 0.08 * (max - min || Math.abs(max) || 1);
  return { min: min - margin, max: max + margin };
}

function drawTimeAxis(drawing: Drawing<Properties, State>, area: Rect, { min, max }: Span): void {
  const step = 1e6 * (STEP_SECONDS.find((seconds) => (1e6 * seconds * area.width) / (max - min) >= 80) ?? 7_776_000);
  const zone = -60e6 * new Date(min / 1000).getTimezoneOffset();
  const ticks: number[] = [];
  for (let time = Math.ceil((min + zone) / step) * step - zone; time <= max; time += step) ticks.push(time);
  const labelOf = (time: number): string =>
    step >= 86_400e6 ? new Date(time / 1000).toDateString().slice(4, 10) : clockOf(time).slice(0, step >= 60e6 ? 5 : 8);
  drawBottomTicks(drawing, area, { min, max }, ticks, labelOf);
}

function drawTrace(
  { canvas, properties }: Drawing<Properties, State>,
  area: Rect,
  times: Span,
  levels: Span,
  { history, color }: Channel,
): void {
  const yOf = (value: number): number => area.y + area.height * (1 - partOf(levels, value));
  Object.assign(canvas, {
    strokeStyle: color,
    fillStyle: color,
    lineWidth: properties.line_width,
    lineJoin: 'bevel',
  }).beginPath();
  for (const [index, { time, values, min, max, isAfterGap }] of history.entries()) {
    const x = area.x + area.width * partOf(times, time);
    const isFirst = index === 0 || isAfterGap;
    canvas[isFirst ? 'moveTo' : 'lineTo'](x, yOf(values[0]));
    const height = yOf(min) - yOf(max);
    if (height > 2 || (isFirst && (history[index + 1]?.isAfterGap ?? true)))
      canvas.fillRect(x - 1, yOf(max) - 1, 2, height + 2);
  }
  canvas.stroke();
}

export default {
  ...BUILT_IN,
  name: 'Time chart',
  description: "Values over the dashboard's time range, with a scale for each unit",
  size: { width: 12, height: 6 },
  maxChannels: 8,
  addingCell: 'divides',
  wantsHistory: true,
  slots: [
    {
      id: 'channels',
      caption: 'Channels',
      accepts: isScalar,
      acceptsGroup: (channels) => channels.filter(isScalar).length > 1,
    },
  ],
  properties: [
    limitsGroup('automatic'),
    {
      name: 'Drawing',
      properties: [
        { type: 'number', id: 'line_width', caption: 'Line width', min: 0.5, max: 8, unit: 'px', default: 1.5 },
      ],
    },
  ],
  createState: () => ({}),
  onPointer: ({ type, x }, { state }) => void (state.pointerX = type === 'leave' ? undefined : x),

  draw(drawing) {
    const { canvas, rect, inputs, properties, palette, time, state, describe } = drawing;
    const { channels } = inputs;
    if (channels.length === 0) return drawNote(drawing);
    const units = [...new Set(channels.map(({ unit }) => unit))];
    const [area, times] = [plotArea(rect, units.length > 1 ? AXIS.width : 12), { min: time.from, max: time.to }];
    const spans = units.map((unit) =>
      properties.limits === 'manual'
        ? properties
        : spanOf(
            channels.filter((channel) => channel.unit === unit),
            time.from,
          ),
    );
    drawTimeAxis(drawing, area, times);
    for (const [index, side] of (['left', 'right'] as const).slice(0, units.length).entries())
      drawLevels(
        drawing,
        area,
        spans[index],
        side,
        units.length > 1 ? channels.find(({ unit }) => unit === units[index])!.color : undefined,
      );

    const part = ((state.pointerX ?? NaN) - area.x) / area.width;
    const pointed = part >= 0 && part <= 1 ? time.from + part * (time.to - time.from) : undefined;
    const entries = channels.map(({ name, unit, color, current, history }) => {
      const sample = pointed === undefined ? current : history.findLast((each) => each.time <= pointed);
      return { text: `${name} ${sample ? reading(sample.values[0], unit) : '–'}`, color };
    });
    drawLegend(drawing, { ...area, y: rect.y }, entries);
    describe(entries.map(({ text }) => text).join(', '));
    clipTo(canvas, area);
    for (const channel of channels) drawTrace(drawing, area, times, spans[units.indexOf(channel.unit)], channel);
    if (pointed !== undefined)
      Object.assign(canvas, { fillStyle: palette.ticks }).fillRect(state.pointerX!, area.y, 1, area.height);
  },
} satisfies Widget<Properties, State>;
