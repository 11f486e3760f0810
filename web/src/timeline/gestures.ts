import { pointedAt, snappedAt } from './pointing.ts';
import type { Timeline } from './timeline.ts';
import { instantIn, placeIn } from './view.ts';

const CLICK_PIXELS = 4;
const CURSOR_GRIP_PIXELS = 8;
const ZOOM_PER_WHEEL_PIXEL = 0.0025;

export const KEY_HELP =
  'Arrows pan and zoom, Space freezes, End follows, Home shows all, A and B place cursors, Escape clears them.';

export interface Hint {
  x: number;
  y: number;
  lines: string[];
}

export function toggleCursors(timeline: Timeline): void {
  const areShown = timeline.cursors.some(Boolean);
  if (!areShown) timeline.navigator.freeze();
  for (const index of [0, 1])
    timeline.setCursor(index, areShown ? undefined : instantIn(timeline.navigator.view, (index + 1) / 3));
}

/** Wheel, drag, pinch and keys on `area`. Positions count from the corner of `canvas`, which holds the rows. */
export function attachGestures(
  timeline: Timeline,
  area: HTMLElement,
  canvas: HTMLElement,
  onHint: (hint?: Hint) => void,
  signal: AbortSignal,
): void {
  const { navigator } = timeline;
  const pressed = new Map<number, number>();
  let drag: { cursor: number; startX: number; hasMoved: boolean } | undefined;
  let hover: [x: number, y: number] | undefined;
  const on = <Name extends keyof HTMLElementEventMap>(
    name: Name,
    listener: (event: HTMLElementEventMap[Name]) => void,
  ): void => area.addEventListener(name, listener, { signal, passive: false });
  const positionOf = ({ clientX, clientY, target }: MouseEvent): [number, number] => {
    const { left, top } = canvas.getBoundingClientRect();
    return [clientX - left, target === canvas || drag ? clientY - top : -1];
  };
  const cursorAt = (x: number): number =>
    timeline.cursors.findIndex(
      (cursor) => cursor && Math.abs(placeIn(navigator.view, cursor) * timeline.width - x) <= CURSOR_GRIP_PIXELS,
    );

  on('wheel', (event) => {
    event.preventDefault();
    const scale = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    const [across, down] = event.shiftKey ? [event.deltaX || event.deltaY, 0] : [event.deltaX, event.deltaY];
    if (Math.abs(across) > Math.abs(down)) navigator.pan((scale * across) / timeline.width);
    else navigator.zoom(Math.exp(scale * down * ZOOM_PER_WHEEL_PIXEL), positionOf(event)[0] / timeline.width);
    onHint();
  });
  on('pointerdown', (event) => {
    if (event.button !== 0) return;
    const [x] = positionOf(event);
    pressed.set(event.pointerId, x);
    (event.target as HTMLElement).setPointerCapture(event.pointerId);
    drag = { cursor: cursorAt(x), startX: x, hasMoved: pressed.size > 1 };
  });
  on('pointermove', (event) => {
    const [x, y] = (hover = positionOf(event));
    const lastX = pressed.get(event.pointerId);
    if (lastX === undefined || !drag) {
      const pointed = pointedAt(timeline, x, y);
      area.style.cursor = cursorAt(x) >= 0 ? 'ew-resize' : pointed?.open ? 'pointer' : '';
      return onHint(pointed && { x: event.clientX, y: event.clientY, lines: pointed.lines });
    }
    if (!(drag.hasMoved ||= Math.abs(x - drag.startX) > CLICK_PIXELS)) return;
    onHint();
    const otherX = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    pressed.set(event.pointerId, x);
    if (otherX !== undefined)
      navigator.zoom(
        Math.max(20, Math.abs(lastX - otherX)) / Math.max(20, Math.abs(x - otherX)),
        otherX / timeline.width,
      );
    else if (drag.cursor >= 0) timeline.setCursor(drag.cursor, snappedAt(timeline, x, y));
    else navigator.pan((lastX - x) / timeline.width);
  });
  on('pointerup', (event) => {
    const isClick = pressed.delete(event.pointerId) && !drag?.hasMoved;
    if (pressed.size === 0) drag = undefined;
    // A failure shows as the timeline's own, at its next load.
    if (isClick) void Promise.resolve(pointedAt(timeline, ...positionOf(event))?.open?.()).catch(() => {});
    onHint();
  });
  on('pointercancel', () => (pressed.clear(), (drag = undefined)));
  on('pointerleave', () => ((hover = undefined), onHint()));

  const placeCursor = (index: number): void => (
    navigator.freeze(),
    timeline.setCursor(index, snappedAt(timeline, ...(hover ?? [timeline.width / 2, -1])))
  );
  const keys = new Map<string, () => void>([
    ['arrowleft', () => navigator.pan(-0.15)],
    ['arrowright', () => navigator.pan(0.15)],
    ...['arrowup', '+', '='].map((key): [string, () => void] => [key, () => navigator.zoom(0.5)]),
    ...['arrowdown', '-'].map((key): [string, () => void] => [key, () => navigator.zoom(2)]),
    [' ', () => (navigator.isLive ? navigator.freeze() : navigator.follow())],
    ['end', () => navigator.follow()],
    ['home', () => navigator.fit()],
    ['a', () => placeCursor(0)],
    ['b', () => placeCursor(1)],
    ['escape', () => timeline.cursors.some(Boolean) && toggleCursors(timeline)],
  ]);
  on('keydown', (event) => {
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : keys.get(event.key.toLowerCase());
    if (action) event.preventDefault();
    action?.();
  });
}
