import type { Sample, Widget } from '../../../lib/sdk/widget.d.ts';
import { BUILT_IN, drawNote, isVector, reading } from '../common/declare.ts';
import { drawElementAxis, type Levels, levelsGroup, levelsOf } from '../common/levels.ts';
import { AXIS, LEGEND_HEIGHT, partOf, type Span } from '../common/plot.ts';

type State = { image?: ImageData; key?: string };

const LINES = 200;
/** From low to high, evenly brighter, so that it reads in grey too. */
const SHADES = [
  [12, 14, 44],
  [52, 48, 140],
  [28, 140, 160],
  [130, 210, 90],
  [255, 244, 140],
];
const COLORS = Uint32Array.from({ length: 256 }, (_, level) => {
  const place = (level / 256) * (SHADES.length - 1);
  const [low, high] = SHADES.slice(Math.floor(place));
  const [red, green, blue] = low.map((part, index) => part + (high[index] - part) * (place % 1));
  return (255 << 24) | (blue << 16) | (green << 8) | red;
});

/** The newest line is on top. Where elements share a pixel the highest shows, so that a narrow peak is not lost. */
function paint({ width, height, data }: ImageData, history: readonly Sample[], levels: Span): void {
  const pixels = new Uint32Array(data.buffer).fill(COLORS[0]);
  for (let y = 0, painted = -1; y < height; y++) {
    const line = Math.floor((y * LINES) / height);
    const { values } = history.at(-1 - line) ?? {};
    if (!values) break;
    if (line === painted) pixels.copyWithin(y * width, (y - 1) * width, y * width);
    else {
      for (let x = 0; x < width; x++) {
        let [index, value] = [Math.floor((x * values.length) / width), -Infinity];
        do value = Math.max(value, values[index]);
        while (++index < Math.floor(((x + 1) * values.length) / width));
        pixels[y * width + x] = COLORS[Math.max(0, Math.min(255, Math.round(255 * partOf(levels, value))))];
      }
    }
    painted = line;
  }
}

export default {
  ...BUILT_IN,
  name: 'Waterfall',
  description: "A spectrum's last 200 lines, as colours",
  size: { width: 8, height: 7 },
  maxChannels: 1,
  addingCell: 'divides',
  wantsHistory: true,
  slots: [{ id: 'channels', caption: 'Spectrum', accepts: isVector }],
  properties: [levelsGroup()],
  createState: () => ({}),

  draw(drawing) {
    const { canvas, rect, inputs, properties, palette, state, clippedText, describe } = drawing;
    const [channel] = inputs.channels;
    if (!channel) return drawNote(drawing);
    const area = {
      x: rect.x + 30,
      y: rect.y + LEGEND_HEIGHT + 6,
      width: rect.width - 44,
      height: rect.height - LEGEND_HEIGHT - 8 - AXIS.height,
    };
    const levels = levelsOf(properties, [channel]);
    const caption = `${channel.name}, ${reading(levels.min, '')} to ${reading(levels.max, channel.unit)}`;
    clippedText(caption, { ...area, y: rect.y, height: LEGEND_HEIGHT }, { color: palette.ticks });
    describe(`${caption}, ${channel.history.length} lines`);
    drawElementAxis(drawing, area, channel);
    // Pixels are put past the canvas's scaling.
    const density = canvas.getTransform().a;
    const [width, height] = [area.width, area.height].map((length) => Math.max(1, Math.round(length * density)));
    const key = [
      channel.key,
      channel.current.time,
      channel.history.length,
      width,
      height,
      levels.min,
      levels.max,
    ].join();
    if (state.image?.width !== width || state.image.height !== height)
      state.image = canvas.createImageData(width, height);
    if (state.key !== key) paint(state.image, channel.history, levels);
    state.key = key;
    canvas.putImageData(state.image, area.x * density, area.y * density);
  },
} satisfies Widget<Levels, State>;
