import { shareJobs } from './sharing.ts';

const jobs = Array.from({ length: 400 }, (_, index) => `job.d${index}.i2c`);
const loadsOf = (shares) =>
  [...new Set(shares.values())].map((worker) => [...shares.values()].filter((other) => other === worker).length);

test('even a few jobs are shared evenly', () => {
  for (let turn = 0; turn < 20; turn++)
    expect(loadsOf(shareJobs(jobs.slice(0, 4), new Set(), [`a${turn}`, `b${turn}`]))).toEqual([2, 2]);
});

test('a worker that joins takes its share, and little else moves', () => {
  const [before, after] = [
    ['a', 'b', 'c'],
    ['d', 'c', 'b', 'a'],
  ].map((workers) => shareJobs(jobs, new Set(), workers));
  expect(Math.max(...loadsOf(after))).toBeLessThanOrEqual(110);
  expect(jobs.filter((job) => after.get(job) !== before.get(job) && after.get(job) !== 'd').length).toBeLessThan(30);
});
