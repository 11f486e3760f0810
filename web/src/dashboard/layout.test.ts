import fc from 'fast-check';
import { seeded } from '../../../test/support/signals.ts';
import { freePlace, moved } from './layout.ts';

const size = fc.record({ width: fc.integer({ min: 1, max: 24 }), height: fc.integer({ min: 1, max: 8 }) });
const move = fc.record({
  x: fc.integer({ min: -5, max: 30 }),
  y: fc.integer({ min: -5, max: 20 }),
  width: fc.integer({ min: -2, max: 30 }),
});

test('however widgets are added and moved, each square of the grid holds at most one', () => {
  fc.assert(
    fc.property(fc.array(size, { minLength: 1, maxLength: 12 }), fc.array(fc.tuple(fc.nat(), move)), (sizes, moves) => {
      let widgets = [];
      for (const each of sizes) widgets.push({ id: String(widgets.length), ...freePlace(widgets, each) });
      for (const [index, to] of moves) widgets = moved(widgets, { ...widgets[index % widgets.length], ...to });
      const squares = widgets.flatMap(({ x, y, width, height }) =>
        Array.from({ length: width * height }, (_, at) => [x + (at % width), y + Math.floor(at / width)]),
      );
      expect(new Set(squares.map(String)).size).toBe(squares.length);
      expect(squares.every(([x, y]) => x >= 0 && x < 24 && y >= 0)).toBe(true);
      expect(widgets).toHaveLength(sizes.length);
    }),
    seeded(200),
  );
});
