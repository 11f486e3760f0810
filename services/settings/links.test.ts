import fc from 'fast-check';
import { declareLink } from '../../lib/model/declarations.ts';
import { seeded } from '../../test/support/signals.ts';
import { LinkSolver } from './links.ts';

function write(declarations, before, writes) {
  const values = { ...before, ...writes };
  const numbers = { get: (path) => values[path], isWhole: (path) => /num|count/.test(path) };
  const solver = new LinkSolver(
    declarations.map((one) => declareLink(one).link),
    numbers,
    new Set(Object.keys(writes)),
  );
  return { ...values, ...Object.fromEntries(solver.settle(Object.keys(writes))) };
}

describe('a range', () => {
  const START = { x_min: 0, x_max: 10, x_center: 5, x_span: 10, x_step: 1, x_num: 11 };
  const range = (writes, before = START) => write([{ range: 'x' }], before, writes);

  test.each([
    [{ x_min: 2 }, { x_step: 0.8, x_center: 6, x_span: 8 }],
    [{ x_num: 5 }, { x_step: 2.5 }],
    [{ x_num: 0 }, { x_num: 2, x_step: 10 }],
    [{ x_step: -3 }, { x_num: 5, x_step: 2.5 }],
    [{ x_step: 0 }, { x_step: 1 }],
    [{ x_step: 10 / 49 }, { x_num: 50 }],
    [{ x_center: 7 }, { x_min: 2, x_max: 12 }],
    [{ x_span: 4 }, { x_min: 3, x_max: 7, x_step: 0.4 }],
    [{ x_max: -10 }, { x_span: -10, x_step: -1, x_center: -5 }],
    [
      { x_min: 20, x_span: 10 },
      { x_max: 30, x_center: 25 },
    ],
  ])('follows %j', (writes, moved) => expect(range(writes)).toEqual({ ...START, ...writes, ...moved }));

  test('refuses values that contradict each other', () =>
    expect(() => range({ x_min: 1, x_max: 2, x_span: 7 })).toThrow('cannot settle'));

  test('is exact after any writes', () =>
    fc.assert(
      fc.property(
        fc.array(
          fc.tuple(
            fc.constantFrom('x_min', 'x_max', 'x_center', 'x_span'),
            fc.double({ min: -1e9, max: 1e9, noNaN: true }),
          ),
        ),
        (steps) => {
          const { x_min, x_max, x_span, x_center } = steps.reduce(
            (before, [path, value]) => range({ [path]: value }, before),
            START,
          );
          expect([x_span, x_center]).toEqual([x_max - x_min, (x_min + x_max) / 2]);
        },
      ),
      seeded(300),
    ));
});

describe('formulas', () => {
  const VOLUME = { target: 'volume', formula: 'r^2 * h', inputs: { r: 'r', h: 'h' }, reverse: { h: 'value / r^2' } };
  const LITRES = { target: 'litres', source: 'volume', scale: 1000 };
  const TANK = { r: 2, h: 3, volume: 12, litres: 12_000 };

  test.each([
    [{ r: 1 }, { volume: 3, litres: 3000 }],
    [{ volume: 20 }, { h: 5, litres: 20_000 }],
    [{ litres: 4000 }, { volume: 4, h: 1 }],
    [
      { r: 1, litres: 8000 },
      { volume: 8, h: 8 },
    ],
  ])('follow %j forward and back, through a chain', (writes, moved) => {
    for (const links of [
      [VOLUME, LITRES],
      [LITRES, VOLUME],
    ])
      expect(write(links, TANK, writes)).toEqual({ ...TANK, ...writes, ...moved });
  });

  test('a whole number is rounded, and its target follows', () => {
    expect(write([{ target: 'time', source: 'count', scale: 0.5 }], { count: 2, time: 1 }, { time: 2.6 })).toEqual({
      count: 5,
      time: 2.5,
    });
  });

  test.each([
    [[{ ...VOLUME, reverse: undefined }], { volume: 1 }, /volume is computed from r, h/],
    [[VOLUME], { r: 0, volume: 5 }, /would make h Infinity/],
    [
      [
        { target: 'r', formula: 'h + 1', inputs: { h: 'h' } },
        { target: 'h', formula: 'r + 1', inputs: { r: 'r' } },
      ],
      { h: 9 },
      /cannot settle|no reverse/,
    ],
    [
      [
        { target: 'r', formula: 'h + v', inputs: { h: 'h', v: 'volume' } },
        { target: 'h', formula: 'r', inputs: { r: 'r' } },
      ],
      { volume: 1 },
      /cannot settle/,
    ],
  ])('refusal %#', (links, writes, message) => expect(() => write(links, TANK, writes)).toThrow(message));
});
