import fc from 'fast-check';
import { BUSY, NO_SAMPLES } from '../../../lib/model/api.ts';
import { seeded } from '../../../test/support/signals.ts';
import { overlay, TraceBuilder } from './traces.ts';

const stateAt = ({ atUs, state }, time) => state[atUs.findLastIndex((at) => at <= time)] ?? NO_SAMPLES;

test('a trace hides no pulse, is exact for those of a bucket or more, and has few entries', () => {
  const widths = fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 99 })), {
    minLength: 1,
    maxLength: 200,
  });
  fc.assert(
    fc.property(widths, (pulses) => {
      const builder = new TraceBuilder(0, 10);
      const edges = [0];
      for (const width of pulses) edges.push(edges.at(-1) + width);
      edges.forEach((time, index) => builder.add(time, index & 1));
      const trace = builder.build();
      pulses.forEach((width, index) =>
        expect(stateAt(trace, edges[index] + 0.5)).toBe(width < 10 && index > 0 ? BUSY : index & 1),
      );
      expect(trace.atUs.length).toBeLessThanOrEqual(3 + edges.at(-1) / 5);
    }),
    seeded(200),
  );
});

test('a later capture covers an earlier one only while it lasts', () => {
  const base = { index: 0, atUs: [0, 10, 20, 40], state: [0, 1, 0, NO_SAMPLES] };
  const both = overlay(base, { index: 0, atUs: [5, 25], state: [1, NO_SAMPLES] });
  expect([2, 7, 22, 30, 50].map((time) => stateAt(both, time))).toEqual([0, 1, 1, 0, NO_SAMPLES]);
});
