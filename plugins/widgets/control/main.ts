import type { Cell, Rect, Setting, Widget } from '../../../lib/sdk/widget.d.ts';
import { BUILT_IN, drawNote } from '../common/declare.ts';

type Properties = { path: string; step: number };

const BUTTON = 36;

function buttonsIn({ x, y, width, height }: Rect): Rect[] {
  return [x + 14, x + width - 14 - BUTTON].map((left) => ({
    x: left,
    y: y + (height - 26 - BUTTON) / 2,
    width: BUTTON,
    height: BUTTON,
  }));
}

const canStep = (setting: Setting | undefined): setting is Setting =>
  /^(float|int|bool|choice)$/.test(setting?.type ?? '') && !setting!.read_only;

/** One step up or down: the next number, the next choice, or on and off. */
function step({ settings: [setting], properties, writeSetting }: Cell<Properties>, direction: number): void {
  if (!canStep(setting)) return;
  const { value, choices, min = -Infinity, max = Infinity } = setting;
  const next =
    typeof value === 'boolean'
      ? direction > 0
      : choices
        ? (choices[choices.indexOf(String(value)) + direction] ?? value)
        : Math.max(
            min,
            Math.min(max, Number((Number(value) + direction * (properties.step || setting.step || 1)).toPrecision(12))),
          );
  if (next !== value) writeSetting(0, next);
}

export default {
  ...BUILT_IN,
  name: 'Control',
  description: 'Shows a setting, and steps it with a click or the arrow keys',
  size: { width: 5, height: 3 },
  maxChannels: 0,
  addingCell: 'extends',
  unifiedProperties: false,
  supportsFreeze: false,
  slots: [],
  properties: [
    {
      name: 'Setting',
      properties: [
        { type: 'text', id: 'path', caption: 'Path', default: 'hw/$device/connected' },
        { type: 'number', id: 'step', caption: "Step; 0 for the setting's", min: 0, default: 0 },
      ],
    },
  ],
  reads: ({ path }) => ({ settings: [path] }),

  onPointer({ type, x, y }, cell) {
    const hit = buttonsIn(cell.rect).findIndex(
      (button) => x >= button.x && x <= button.x + BUTTON && y >= button.y && y <= button.y + BUTTON,
    );
    if (type === 'down' && hit >= 0) step(cell, 2 * hit - 1);
  },
  onKey(key, cell) {
    if (/^(ArrowUp|ArrowRight|\+)$/.test(key)) step(cell, 1);
    if (/^(ArrowDown|ArrowLeft|-)$/.test(key)) step(cell, -1);
  },

  draw(drawing) {
    const {
      canvas,
      rect,
      settings: [setting],
      properties,
      palette,
      centredText,
      clippedText,
      describe,
    } = drawing;
    if (!setting) return drawNote(drawing, `No setting ${properties.path}`);
    const { path, value, unit = '', pending } = setting;
    const text =
      typeof value === 'boolean'
        ? value
          ? 'On'
          : 'Off'
        : `${typeof value === 'number' ? Number(value.toPrecision(9)) : value} ${unit}`.trimEnd();
    for (const [index, button] of (canStep(setting) ? buttonsIn(rect) : []).entries()) {
      canvas.beginPath();
      canvas.roundRect(button.x, button.y, BUTTON, BUTTON, 8);
      Object.assign(canvas, { fillStyle: palette.subticks }).fill();
      centredText(index > 0 ? '+' : '−', button, { size: 20 });
    }
    centredText(
      text,
      { x: rect.x + BUTTON + 22, y: rect.y, width: rect.width - 2 * BUTTON - 44, height: rect.height - 26 },
      { size: 36, bold: true, color: pending ? palette.warning : palette.highlight },
    );
    const caption = `${path.split('/').at(-1)}${pending ? ', pending' : ''}`;
    clippedText(
      caption,
      { ...rect, y: rect.y + rect.height - 34, height: 26 },
      { size: 13, color: palette.ticks, align: 'center' },
    );
    describe(`${caption}: ${text}`);
  },
} satisfies Widget<Properties>;
