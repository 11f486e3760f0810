import { LiveSeries, toColumns } from './series.ts';

const point = (second, capture = 'a') => ({
  kind: 'point',
  decoder: 'd',
  vac: 0,
  title: 'T',
  unit: '',
  value: second,
  capture,
  time: new Date(1000 * second).toISOString(),
});
const empty = () => new LiveSeries({ series: [], from_us: 0, to_us: 1e6 }, 10);

test('a line breaks at a gap and between captures, and a repeated point is dropped', () => {
  const live = empty();
  for (const record of [point(1), point(2), point(2), { kind: 'gap', decoder: 'd' }, point(4), point(6, 'b')])
    live.add(record);
  expect(toColumns(live.all[0]).slice(0, 2)).toEqual([
    [1, 2, 3, 4, 5, 6],
    [1, 2, null, 4, null, 6],
  ]);
  expect(live.isStale).toBe(false);
});

test('a backdated capture asks for history again', () => {
  const live = empty();
  for (const record of [point(5), point(3, 'b')]) live.add(record);
  expect(live.isStale).toBe(true);
});
