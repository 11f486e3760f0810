import type { Widget } from '../../../lib/sdk/widget.d.ts';
import { BUILT_IN, drawNote, isVector, reading } from '../common/declare.ts';
import { drawElementAxis, type Levels, levelsGroup, levelsOf } from '../common/levels.ts';
import { clipTo, drawLegend, drawLevels, partOf, plotArea } from '../common/plot.ts';

type Properties = Levels & { has_limit: boolean; limit: number };

export default {
  ...BUILT_IN,
  name: 'Spectrum',
  description: 'Traces over frequency, with a limit line',
  size: { width: 12, height: 7 },
  maxChannels: 8,
  addingCell: 'divides',
  slots: [
    {
      id: 'channels',
      caption: 'Traces',
      accepts: isVector,
      acceptsGroup: (channels) => channels.filter(isVector).length > 1,
    },
  ],
  properties: [
    levelsGroup(),
    {
      name: 'Limit line',
      properties: [
        { type: 'checkbox', id: 'has_limit', caption: 'Shown', default: false },
        { type: 'number', id: 'limit', caption: 'At', default: -40, isEnabled: ({ has_limit }) => has_limit },
      ],
    },
  ],

  draw(drawing) {
    const { canvas, rect, inputs, properties, palette, axisValue, axisLabel, describe } = drawing;
    const { channels } = inputs;
    if (channels.length === 0) return drawNote(drawing);
    const [area, levels] = [plotArea(rect), levelsOf(properties, channels)];
    const yOf = (value: number): number => area.y + area.height * (1 - partOf(levels, value));
    const across = drawElementAxis(drawing, area, channels[0]);
    drawLevels(drawing, area, levels, 'left');
    const peaks = channels.map(({ current: { values } }) =>
      values.reduce((best, value, index) => (value > values[best] ? index : best), 0),
    );
    const isOver = channels.map(
      ({ current }, at) => properties.has_limit && current.values[peaks[at]] > properties.limit,
    );
    drawLegend(
      drawing,
      { ...area, y: rect.y },
      channels.map(({ name, unit, color, current }, at) => ({
        text: `${name} ${reading(current.values[peaks[at]], unit)}`,
        color,
      })),
    );
    describe(
      channels
        .map(
          ({ name, unit, axes, current }, at) =>
            `${name} peaks at ${axisLabel(axes[0], peaks[at])} with ${reading(current.values[peaks[at]], unit)}${isOver[at] ? ', over the limit' : ''}`,
        )
        .join(', '),
    );

    clipTo(canvas, area);
    for (const { current, axes, color } of channels) {
      canvas.beginPath();
      for (const [index, value] of current.values.entries())
        canvas.lineTo(area.x + area.width * partOf(across, axisValue(axes[0], index)), yOf(value));
      Object.assign(canvas, { strokeStyle: color, lineWidth: 1, lineJoin: 'bevel' }).stroke();
    }
    if (properties.has_limit)
      Object.assign(canvas, { fillStyle: isOver.includes(true) ? palette.error : palette.success }).fillRect(
        area.x,
        yOf(properties.limit) - 1,
        area.width,
        2,
      );
  },
} satisfies Widget<Properties>;
