import type { Widget } from '../../../lib/sdk/widget.d.ts';
import { BUILT_IN, drawNote, isScalar, resetButton } from '../common/declare.ts';

type Properties = { decimals: number; font_size: number };

const CAPTION_HEIGHT = 26;

export default {
  ...BUILT_IN,
  name: 'Digital meter',
  description: "One value, large, in its channel's colour",
  size: { width: 5, height: 3 },
  maxChannels: 1,
  addingCell: 'extends',
  slots: [{ id: 'channels', caption: 'Channel', accepts: isScalar }],
  properties: [
    {
      name: 'Drawing',
      properties: [
        { type: 'number', id: 'decimals', caption: 'Decimals', min: 0, max: 15, integer: true, default: 3 },
        {
          type: 'number',
          id: 'font_size',
          caption: 'Font size',
          min: 8,
          max: 400,
          integer: true,
          unit: 'px',
          default: 44,
        },
        resetButton(),
      ],
    },
  ],

  draw(drawing) {
    const { rect, inputs, properties, palette, centredText, clippedText, describe } = drawing;
    const [channel] = inputs.channels;
    if (!channel) return drawNote(drawing);
    const text = `${channel.current.values[0].toFixed(properties.decimals)} ${channel.unit}`.trimEnd();
    const inner = { ...rect, x: rect.x + 12, width: rect.width - 24, height: rect.height - CAPTION_HEIGHT };
    centredText(text, inner, { size: properties.font_size, bold: true, color: channel.color });
    clippedText(
      channel.name,
      { ...inner, y: inner.y + inner.height - 8, height: CAPTION_HEIGHT },
      { size: 13, color: palette.ticks, align: 'center' },
    );
    describe(`${channel.name}: ${text}`);
  },
} satisfies Widget<Properties>;
