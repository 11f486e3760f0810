import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';
import { Watermarks } from './watermarks.ts';

test('repeats are dropped, and records that were skipped become a gap', () => {
  const watermarks = new Watermarks();
  const fresh = (epoch, first, count) => {
    const rows = Array.from({ length: count }, (_, index) => ({ kind: 'point', value: first + index }));
    return watermarks
      .fresh('job', RecordBatch.create({ epoch, first, rows }))
      .rows.map(({ kind, value, text }) => (kind === 'gap' ? text[0] : value));
  };
  expect(fresh(2, 5, 2)).toEqual([5, 6]);
  expect(fresh(2, 5, 2)).toEqual([]);
  expect(fresh(2, 6, 3)).toEqual([7, 8]);
  expect(fresh(1, 99, 1)).toEqual([]);
  expect(fresh(2, 12, 1)).toEqual([expect.stringMatching(/^3 records left the bus/), 12]);
  expect(fresh(3, 0, 1)).toEqual([0]);
});
