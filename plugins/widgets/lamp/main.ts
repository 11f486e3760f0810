import type { Widget } from '../../../lib/sdk/widget.d.ts';
import { BUILT_IN, drawNote, isScalar, reading } from '../common/declare.ts';

type Properties = { threshold: number; high_text: string; high_color: string; low_text: string; low_color: string };

export default {
  ...BUILT_IN,
  name: 'State lamp',
  description: 'A colour and a word for either side of a threshold',
  size: { width: 5, height: 3 },
  maxChannels: 1,
  addingCell: 'extends',
  slots: [{ id: 'channels', caption: 'Channel', accepts: isScalar }],
  properties: [
    {
      name: 'At the threshold and above',
      properties: [
        { type: 'number', id: 'threshold', caption: 'Threshold', default: 0.5 },
        { type: 'text', id: 'high_text', caption: 'Text', default: 'On' },
        { type: 'color', id: 'high_color', caption: 'Colour', default: '#27ae60' },
      ],
    },
    {
      name: 'Below',
      properties: [
        { type: 'text', id: 'low_text', caption: 'Text below', default: 'Off' },
        { type: 'color', id: 'low_color', caption: 'Colour below', default: '#e5484d' },
      ],
    },
  ],

  draw(drawing) {
    const { canvas, rect, inputs, properties, palette, centredText, clippedText, describe } = drawing;
    const [channel] = inputs.channels;
    if (!channel) return drawNote(drawing);
    const [value] = channel.current.values;
    const side = value >= properties.threshold ? 'high' : 'low';
    const [text, radius, middle] = [
      properties[`${side}_text`],
      Math.min(rect.height / 4, rect.width / 9),
      rect.y + rect.height / 2 - 6,
    ];
    for (const [scale, globalAlpha] of [
      [1, 0.2],
      [0.72, 1],
    ]) {
      canvas.beginPath();
      canvas.arc(rect.x + 18 + radius, middle, scale * radius, 0, 2 * Math.PI);
      Object.assign(canvas, { fillStyle: properties[`${side}_color`], globalAlpha }).fill();
    }
    const words = { x: rect.x + 30 + 2 * radius, y: middle - 22, width: rect.width - 40 - 2 * radius, height: 26 };
    centredText(text, words, { size: 20, bold: true, align: 'left' });
    clippedText(
      `${channel.name} ${reading(value, channel.unit)}`,
      { ...words, y: middle + 2 },
      { size: 13, color: palette.ticks },
    );
    describe(`${channel.name}: ${text}`);
  },
} satisfies Widget<Properties>;
