import type { Channel, Drawing, Widget } from '../../../lib/sdk/widget.d.ts';
import { BUILT_IN, drawNote, type Limits, limitsGroup, reading, resetButton } from '../common/declare.ts';
import { partOf } from '../common/plot.ts';

type Properties = Limits & { title: string; font_size: number };

const MARGIN = 14;

function labelOf({ axisLabel }: Pick<Drawing, 'axisLabel'>, { name, axes, current }: Channel, index: number): string {
  if (axes.length < 2) return axes.length === 0 ? name : axisLabel(axes[0], index);
  const columns = current.values.length / current.rows;
  return `${axisLabel(axes[0], Math.floor(index / columns))}, ${axisLabel(axes[1], index % columns)}`;
}

export default {
  ...BUILT_IN,
  name: 'Bar graph',
  description: 'A bar for each element of up to four channels of any shape',
  size: { width: 8, height: 6 },
  maxChannels: 4,
  addingCell: 'divides',
  slots: [{ id: 'channels', caption: 'Channels', acceptsGroup: ({ length }) => length > 1 && length <= 4 }],
  properties: [
    {
      name: 'Drawing',
      properties: [
        { type: 'text', id: 'title', caption: 'Title', default: '' },
        {
          type: 'number',
          id: 'font_size',
          caption: 'Font size',
          min: 8,
          max: 48,
          integer: true,
          unit: 'px',
          default: 13,
        },
        resetButton(),
      ],
    },
    limitsGroup('typical'),
  ],

  draw(drawing) {
    const { canvas, rect, inputs, properties, palette, clippedText, describe } = drawing;
    const { title, font_size: size } = properties;
    const count = inputs.channels.reduce((sum, { current }) => sum + current.values.length, 0);
    if (count === 0) return drawNote(drawing);
    const [titleHeight, left, width] = [title ? 1.9 * size : 4, rect.x + MARGIN, rect.width - 2 * MARGIN];
    if (title) clippedText(title, { x: left, y: rect.y, width, height: titleHeight }, { size, color: palette.ticks });
    const pitch = Math.min(3.2 * size, (rect.height - titleHeight - 10) / count);
    // Of many thin bars, only every few have room for their text.
    const [every, textWidth] = [Math.ceil((1.15 * size) / pitch), Math.min(width / 4, 6.2 * size)];
    const [barLeft, barWidth, thickness] = [
      left + textWidth + 6,
      width - 2 * textWidth - 12,
      pitch > 6 ? 0.56 * pitch : pitch,
    ];
    const said: string[] = [];
    let row = 0;
    for (const channel of inputs.channels) {
      const span =
        properties.limits === 'manual'
          ? properties
          : { min: Math.min(0, channel.typical.min), max: channel.typical.max };
      for (const [index, value] of channel.current.values.entries()) {
        const y = rect.y + titleHeight + pitch * row++;
        Object.assign(canvas, { fillStyle: palette.subticks }).fillRect(
          barLeft,
          y + (pitch - thickness) / 2,
          barWidth,
          thickness,
        );
        Object.assign(canvas, { fillStyle: channel.color }).fillRect(
          barLeft,
          y + (pitch - thickness) / 2,
          barWidth * Math.max(0, Math.min(1, partOf(span, value))),
          thickness,
        );
        if ((row - 1) % every !== 0) continue;
        const [label, text] = [labelOf(drawing, channel, index), reading(value, channel.unit)];
        clippedText(label, { x: left, y, width: textWidth, height: pitch * every }, { size });
        clippedText(
          text,
          { x: barLeft + barWidth + 6, y, width: textWidth, height: pitch * every },
          { size, align: 'right' },
        );
        said.push(`${label}: ${text}`);
      }
    }
    describe(said.join(', '));
  },
} satisfies Widget<Properties>;
