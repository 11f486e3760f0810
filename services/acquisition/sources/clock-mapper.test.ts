import { BlockPacer } from '../analyzer/block-pacer.ts';
import { ClockMapper } from './clock-mapper.ts';
import { endTimeOf } from './source.ts';

const RATE = 24e6;
const START_MS = 1.8e12;

/** Feeds an idle analyzer whose samples arrive up to 30 ms late. `wallError` is what the host's clock is off by. */
function simulate({ ppm = 0, seconds, tickMs = 1000, wallError = () => 0 }) {
  const endAt = (elapsedMs) => Math.round((elapsedMs * RATE * (1 + ppm / 1e6)) / 1000);
  const pacer = new BlockPacer();
  const result = { worstMs: 0, lastMs: 0, jolts: 0, steppedAt: undefined };
  let [mapper, seed, previous] = [undefined, 1, undefined];
  for (let elapsed = tickMs; elapsed <= 1000 * seconds; elapsed += tickMs) {
    const monotonic = elapsed + 30 * ((seed = (seed * 48_271) % 2_147_483_647) / 2 ** 31);
    const moment = { monotonic, wall: Math.floor(START_MS + monotonic + wallError(elapsed / 1000)) };
    const [start, end] = [endAt(elapsed - tickMs), endAt(elapsed)];
    (mapper ??= new ClockMapper(RATE, end, moment)).observe(end, moment);
    if (mapper.step) return { ...result, steppedAt: elapsed / 1000, step: mapper.step };
    const stamped = mapper.stamp({ start, end, samples: Float64Array.of(start), levels: new Uint32Array(2) });
    for (const block of pacer.add(stamped, elapsed)) {
      if (previous && block.timeUs !== endTimeOf(previous)) result.jolts++;
      previous = block;
      result.lastMs = endTimeOf(block) / 1000 - START_MS - elapsed;
      result.worstMs = Math.max(result.worstMs, Math.abs(result.lastMs));
    }
  }
  return result;
}

test.each([100, -100])('a crystal that is %d ppm off stays within 50 ms for a week, with no jolt', (ppm) => {
  const { worstMs, ...rest } = simulate({ ppm, seconds: 7 * 86_400, tickMs: 2000 });
  expect(worstMs).toBeLessThan(50);
  expect(rest).toMatchObject({ jolts: 0, steppedAt: undefined });
});

test.each([3600e3, -400])('a brief jump of %d ms is smoothed over', (jump) => {
  const { worstMs, ...rest } = simulate({
    ppm: 100,
    seconds: 200,
    tickMs: 25,
    wallError: (second) => (second > 50 && second < 70 ? jump : 0),
  });
  expect(worstMs).toBeLessThan(50);
  expect(rest).toMatchObject({ jolts: 0, steppedAt: undefined });
});

test('a small lasting step is worked off, and a large one ends the capture', () => {
  const small = simulate({ seconds: 300, tickMs: 25, wallError: (second) => (second > 50 ? -300 : 0) });
  expect(Math.abs(small.lastMs + 300)).toBeLessThan(10);
  expect(small.jolts).toBe(0);
  expect(simulate({ seconds: 300, wallError: (second) => (second > 50 ? 5e9 : 0) })).toMatchObject({
    steppedAt: expect.closeTo(81, -1),
    step: expect.closeTo(5e9, -2),
  });
});
