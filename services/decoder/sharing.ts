import { hash } from 'node:crypto';

/** A worker may have this much more than an even share, so that a new job seldom moves another. */
const SLACK = 1.1;

/**
 * Rendezvous hashing with bounded loads: every worker comes to the same answer, shares are even, and few jobs move
 * when one joins or leaves. Jobs that are `ending` count towards no share.
 */
export function shareJobs(jobs: string[], ending: ReadonlySet<string>, workers: string[]): Map<string, string> {
  const even = (jobs.length - ending.size) / workers.length;
  const most = Math.max(Math.ceil(even), Math.floor(SLACK * even));
  const loads = new Map(workers.map((worker) => [worker, 0]));
  const shares = jobs.toSorted().map((job): [string, string] => {
    const isEnding = ending.has(job);
    const scored = workers
      .filter((worker) => isEnding || loads.get(worker)! < most)
      .map((worker) => `${hash('sha1', `${worker} ${job}`)} ${worker}`);
    const worker = scored.sort()[0].split(' ')[1];
    if (!isEnding) loads.set(worker, loads.get(worker)! + 1);
    return [job, worker];
  });
  return new Map(shares);
}
