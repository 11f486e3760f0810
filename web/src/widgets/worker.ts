// Runs one placed widget, off the page's thread.
import type { Cell as SavedCell } from '../../../lib/model/dashboard.ts';
import { messageOf } from '../../../lib/model/errors.ts';
import type { Cell, Channel, Drawing, Widget } from '../../../lib/sdk/widget.d.ts';
import { checkWidget } from '../../../lib/widgets/runtime/check.ts';
import { cellRects, drawCells } from '../../../lib/widgets/runtime/draw.ts';
import { fillSlots, offeredTo } from '../../../lib/widgets/runtime/inputs.ts';
import { editProperties, withDefaults } from '../../../lib/widgets/runtime/properties.ts';
import { MAX_FRAMES } from './limits.ts';
import type { Calls, Reply, Request, Status, Update } from './protocol.ts';

/** A slow widget rests this many times as long as it draws. */
const REST_FACTOR = 3;
const RETRY_MS = 1000;

let widget: Widget;
let canvas: Drawing['canvas'];
let screen: Parameters<Calls['setScreen']>[0] | undefined;
let saved: SavedCell[] = [];
let data: Omit<Update, 'channels' | 'keys'> | undefined;
let pointed = { cell: 0, isHeld: false };
let timer: ReturnType<typeof setTimeout> | undefined;
/** The least of the last few, since one long draw may be the machine's doing. */
let recentMs: number[] = [];
const states: unknown[] = [];
const channels = new Map<string, Channel>();
const status: Status = { frames: 0, description: '' };

const reply = (message: Reply): void => postMessage(message);

function cells(): Cell[] {
  if (!screen || !data) return [];
  const { spanUs, aheadUs, isFrozen, endUs = Date.now() * 1000 + aheadUs } = data.time;
  return cellRects(widget, saved.length, screen.width, screen.height).map((rect, cell) => ({
    rect,
    properties: saved[cell].properties,
    inputs: fillSlots(widget, saved[cell].inputs, [...channels.values()]),
    ...(data!.extras?.[cell] ?? { settings: [], items: [] }),
    time: { from: endUs - spanUs, to: endUs, isFrozen },
    state: (states[cell] ??= widget.createState?.()),
    writeSetting: (index, value) => reply({ write: { cell, index, value } }),
  }));
}

function draw(dueAt: number): void {
  const { width, height, density, palette, refreshHz, isVisible } = screen!;
  if (!isVisible) return;
  const startedAt = performance.now();
  try {
    const [wide, high] = [width, height].map((length) => Math.max(1, Math.round(length * density)));
    if (canvas.canvas.width !== wide || canvas.canvas.height !== high)
      Object.assign(canvas.canvas, { width: wide, height: high });
    canvas.setTransform(density, 0, 0, density, 0, 0);
    Object.assign(canvas, { fillStyle: palette.background }).fillRect(0, 0, width + 1, height + 1);
    Object.assign(status, {
      description: drawCells(widget, canvas, palette, cells()),
      failure: undefined,
      frames: status.frames + 1,
    });
  } catch (error) {
    status.failure = messageOf(error);
    canvas.reset();
  }
  const now = performance.now();
  recentMs = [...recentMs.slice(-3), now - startedAt];
  const [wantedMs, neededMs] = [1000 / refreshHz, (1 + REST_FACTOR) * Math.min(...recentMs)];
  status.slowedToHz = neededMs > wantedMs ? 1000 / neededMs : undefined;
  // From when it was due, so that late timers do not lower the rate; but a long delay is not made up for.
  const nextAt = Math.max(dueAt + (status.failure ? RETRY_MS : Math.max(wantedMs, neededMs)), now - 2 * wantedMs);
  timer = setTimeout(draw, nextAt - now, nextAt);
}

function drawSoon(): void {
  clearTimeout(timer);
  if (screen && data) timer = setTimeout(draw, 0, performance.now());
}

const calls: Calls = {
  async load(url) {
    widget = checkWidget((await import(/* @vite-ignore */ url)).default);
    const { properties: _properties, ...declared } = widget;
    return JSON.parse(JSON.stringify(declared));
  },
  attach: (given) => void (canvas = given.getContext('2d', { alpha: false })!),
  setCells(given) {
    saved = given.map((cell) => ({ ...cell, properties: withDefaults(widget, cell.properties) }));
    drawSoon();
    return saved.map(({ properties }) => widget.reads?.(properties) ?? {});
  },
  setScreen: (given) => ((screen = given), drawSoon()),
  update({ channels: changed, keys, time, extras = data?.extras }) {
    const old = new Map(channels);
    channels.clear();
    const oldestUs = (time.endUs ?? Date.now() * 1000 + time.aheadUs) - time.spanUs;
    for (const key of keys) {
      const update = changed.find((each) => each.key === key);
      const all = update && [
        ...(old.get(key)?.history.filter((sample) => sample.time < update.keepsBefore) ?? []),
        ...update.history,
      ];
      const first =
        all &&
        (update.shape === 'scalar' ? all.findLastIndex((sample) => sample.time < oldestUs) : all.length - MAX_FRAMES);
      channels.set(key, all ? { ...update, history: all.slice(Math.max(0, first!)) } : old.get(key)!);
    }
    const isFirst = !data;
    data = { time, extras };
    if (isFirst) drawSoon();
  },
  point(input) {
    const all = cells();
    const under = all.findIndex(({ rect }) => input.x <= rect.x + rect.width && input.y <= rect.y + rect.height);
    if (!pointed.isHeld && under >= 0 && under !== pointed.cell) {
      if (all[pointed.cell]) widget.onPointer?.({ ...input, type: 'leave' }, all[pointed.cell]);
      pointed.cell = under;
    }
    pointed = { cell: pointed.cell, isHeld: input.isPressed };
    if (all[pointed.cell]) widget.onPointer?.(input, all[pointed.cell]);
  },
  press: (key) =>
    cells()
      .slice(pointed.cell, pointed.cell + 1)
      .forEach((cell) => widget.onKey?.(key, cell)),
  edit: (values, edit) => editProperties(widget, values, edit),
  offered: (slot, all) =>
    offeredTo(
      widget.slots.find(({ id }) => id === slot)!,
      all,
    ),
  status: () => status,
};

onmessage = async ({ data: { id, method, values } }: MessageEvent<Request>): Promise<void> => {
  try {
    reply({ id, result: await (calls[method] as (...given: unknown[]) => unknown)(...values) });
  } catch (error) {
    reply({ id, error: messageOf(error) });
  }
};
