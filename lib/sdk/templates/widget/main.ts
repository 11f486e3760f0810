import type { Widget } from './widget.d.ts';

type Properties = { decimals: number; track: string };

const [START, SWEEP] = [0.75 * Math.PI, 1.5 * Math.PI];

export default {
  name: '{{title}}',
  description: '{{description}}',
  vendor: '{{vendor}}',
  copyright: '{{copyright}}',
  version: '{{widget-version}}',
  size: { width: 4, height: 4 },
  maxChannels: 1,
  addingCell: 'extends',
  unifiedProperties: true,
  supportsFreeze: true,
  slots: [{ id: 'value', caption: 'Value', accepts: ({ shape }) => shape === 'scalar' }],
  properties: [
    {
      name: 'Look',
      properties: [
        { type: 'number', id: 'decimals', caption: 'Decimals', min: 0, max: 6, integer: true, default: 1 },
        { type: 'color', id: 'track', caption: 'Track', default: '#9aa5b4' },
      ],
    },
  ],

  draw({ canvas, rect, inputs, properties, centredText, describe }) {
    const [channel] = inputs.value;
    if (!channel) return centredText('No channel', rect);
    const [[value], { min, max }] = [channel.current.values, channel.typical];
    const radius = Math.max(1, Math.min(rect.width, rect.height) / 2 - 12);
    const arc = (color: string, part: number): void => {
      canvas.beginPath();
      canvas.arc(rect.x + rect.width / 2, rect.y + rect.height / 2, radius, START, START + part * SWEEP);
      Object.assign(canvas, { strokeStyle: color, lineWidth: 10, lineCap: 'round' }).stroke();
    };
    arc(properties.track, 1);
    arc(channel.color, max > min ? (value - min) / (max - min) : 0.5);
    const text = `${value.toFixed(properties.decimals)} ${channel.unit}`;
    centredText(
      text,
      { ...rect, x: rect.x + rect.width / 2 - 0.75 * radius, width: 1.5 * radius },
      { size: 24, bold: true },
    );
    describe(`${channel.name}: ${text}`);
  },
} satisfies Widget<Properties>;
