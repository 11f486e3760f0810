import { GRID_COLUMNS, type PlacedWidget } from '../../../lib/model/dashboard.ts';

export type Place = Pick<PlacedWidget, 'x' | 'y' | 'width' | 'height'>;

const MAX_HEIGHT = 50;

const overlap = (a: Place, b: Place): boolean =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
const within = (value: number, min: number, max: number): number => Math.max(min, Math.min(max, value));

function onGrid({ x, y, width, height }: Place): Place {
  const fitted = within(width, 1, GRID_COLUMNS);
  return {
    x: within(x, 0, GRID_COLUMNS - fitted),
    y: Math.max(0, y),
    width: fitted,
    height: within(height, 1, MAX_HEIGHT),
  };
}

/** Puts one widget somewhere, and pushes those in its way down. */
export function moved(widgets: PlacedWidget[], changed: PlacedWidget): PlacedWidget[] {
  const settled = [{ ...changed, ...onGrid(changed) }];
  for (const widget of widgets.filter(({ id }) => id !== changed.id).sort((a, b) => a.y - b.y)) {
    const next = { ...widget };
    while (settled.some((other) => overlap(other, next))) next.y++;
    settled.push(next);
  }
  return widgets.map(({ id }) => settled.find((widget) => widget.id === id)!);
}

/** The first free place, in reading order. */
export function freePlace(widgets: Place[], size: Pick<Place, 'width' | 'height'>): Place {
  for (let y = 0; ; y++) {
    for (let x = 0; x + size.width <= GRID_COLUMNS; x++)
      if (!widgets.some((other) => overlap(other, { x, y, ...size }))) return { x, y, ...size };
  }
}
