import { KeptChannel } from './kept-channel.ts';

const kept = (shape) =>
  new KeptChannel({ key: 'a/b/c', name: 'c', shape, unit: '', color: '', axes: [], typical: { min: 0, max: 0 } }, 60e6);

test('a million points take a few hundred samples, and one spike survives', () => {
  const channel = kept('scalar');
  for (let point = 0; point < 1e6; point++) channel.add(100 * point, [point === 900_123 ? 50 : 1]);
  expect(channel.history.length).toBeLessThan(610);
  expect(channel.history.filter(({ max }) => max === 50)).toHaveLength(1);
  expect(channel.history[0].time).toBeLessThan(40e6);
  expect(channel.info.typical.max).toBe(50);
});

test('the two sides of a gap are never averaged', () => {
  const channel = kept('scalar');
  channel.add(1, [1]);
  channel.add(2, [3]);
  channel.isInterrupted = true;
  channel.add(3, [9]);
  expect(channel.history.map(({ values, isAfterGap }) => [values[0], isAfterGap])).toEqual([
    [2, false],
    [9, true],
  ]);
});

test('a vector keeps its last 200 points', () => {
  const channel = kept('vector');
  for (let point = 0; point < 500; point++) channel.add(point, [point, 0]);
  expect(channel.history.map(({ time }) => time)).toEqual(Array.from({ length: 200 }, (_, index) => 300 + index));
});
