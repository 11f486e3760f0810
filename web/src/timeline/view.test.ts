import fc from 'fast-check';
import { seeded } from '../../../test/support/signals.ts';
import { ticksOf } from './ticks.ts';
import { between, blend, formatInstant, instantAt, instantIn, parseInstant, placeIn, viewWith } from './view.ts';

const instants = fc
  .tuple(fc.integer({ min: 1e15, max: 2e15 }), fc.nat(999))
  .map(([us, ns]) => instantAt(us, ns / 1000));
const spans = fc.integer({ min: -20, max: 130 }).map((tenths) => 10 ** (tenths / 10));

test('an instant keeps its place through a zoom from a month to ten nanoseconds', () => {
  fc.assert(
    fc.property(instants, spans, fc.nat(100), (instant, spanUs, percent) => {
      expect(placeIn(viewWith(instant, percent / 100, spanUs), instant)).toBeCloseTo(percent / 100, 6);
      expect(between(instant, parseInstant(formatInstant(instant)))).toBeCloseTo(0, 5);
    }),
    seeded(500),
  );
});

test('a glide into a moment never loses sight of it', () => {
  const moment = instantAt(1.8e15, 0.25);
  const [far, near] = [viewWith(moment, 0.9, 86_400e6), viewWith(moment, 0.5, 0.5)];
  for (let part = 0; part <= 1; part += 0.125)
    expect(Math.abs(placeIn(blend(far, near, part), moment) - 0.5)).toBeLessThan(0.5);
  expect(between(instantIn(blend(far, near, 1), 0.5), moment)).toBe(0);
});

test('the ruler has a few distinct ticks at every zoom', () => {
  fc.assert(
    fc.property(instants, spans, (start, spanUs) => {
      const { ticks } = ticksOf({ start, spanUs }, 1000);
      expect(ticks.length).toBeGreaterThan(1);
      expect(ticks.length).toBeLessThan(14);
      ticks.slice(1).forEach(({ x, label }, before) => {
        expect(x - ticks[before].x).toBeGreaterThan(70);
        expect(label).not.toBe(ticks[before].label);
      });
    }),
    seeded(500),
  );
});

test('an address with no time in it gives no instant', () => {
  for (const text of [null, '', 'soon', '2026-02-30T00:00:00Z', '9999-01-01'])
    expect(parseInstant(text)).toBeUndefined();
});
