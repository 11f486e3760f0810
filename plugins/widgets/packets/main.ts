import type { Widget } from '../../../lib/sdk/widget.d.ts';
import { BUILT_IN, drawNote } from '../common/declare.ts';
import { clockOf } from '../common/plot.ts';

type Properties = { source: string; kind: string; text: string };

const ROW_HEIGHT = 23;
const COLUMNS = { time: 14, title: 108, text: 168 };

export default {
  ...BUILT_IN,
  name: 'Packet table',
  description: "A device's latest transactions",
  size: { width: 8, height: 7 },
  maxChannels: 0,
  addingCell: 'divides',
  slots: [],
  properties: [
    {
      name: 'Source',
      properties: [
        {
          ...{ type: 'text', id: 'source', caption: 'Device', default: '$device' },
          validate: ({ source }) =>
            /^(\$device|[\w-]+)(\/[\w-]+)?$/.test(source) ? undefined : 'Write DEVICE, DEVICE/DECODER or $device.',
        },
        { type: 'select', id: 'kind', caption: 'Shows', choices: ['packets', 'items'], default: 'packets' },
        { type: 'text', id: 'text', caption: 'Containing', default: '' },
      ],
    },
  ],
  reads: ({ source, kind, text }) => ({ items: { source, kind: kind === 'items' ? 'item' : 'packet', text } }),

  draw(drawing) {
    const { canvas, rect, items, palette, clippedText, describe } = drawing;
    if (items.length === 0) return drawNote(drawing, 'No packets');
    for (const [row, { time, decoder, title = decoder, text, status }] of items
      .slice(-Math.max(1, Math.floor((rect.height - 6) / ROW_HEIGHT)))
      .reverse()
      .entries()) {
      const y = rect.y + row * ROW_HEIGHT;
      const cell = (from: number, to: number): typeof rect => ({
        x: rect.x + from,
        y: y + 1,
        width: to - from - 6,
        height: ROW_HEIGHT,
      });
      Object.assign(canvas, { fillStyle: palette.subticks }).fillRect(
        rect.x + COLUMNS.time,
        y,
        rect.width - 2 * COLUMNS.time,
        1,
      );
      clippedText(`${clockOf(time)}.${String(Math.floor(time / 1000)).slice(-3)}`, cell(COLUMNS.time, COLUMNS.title), {
        color: palette.ticks,
      });
      clippedText(title, cell(COLUMNS.title, COLUMNS.text), { bold: true });
      clippedText(text[0] ?? '', cell(COLUMNS.text, rect.width - 8), { color: status && palette[status] });
    }
    describe(`Latest: ${items.at(-1)!.text[0]}`);
  },
} satisfies Widget<Properties>;
