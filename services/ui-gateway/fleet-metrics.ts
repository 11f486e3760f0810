import type { Roster } from '../../lib/bus/roster.ts';
import { observe } from '../../lib/service/metrics.ts';
import type { DeviceHealth, JobStatus } from '../../proto/generated/tapline/v1/cluster.ts';
import { describeProcesses } from './fleet.ts';

/** What every lease tells, so that one scrape of a gateway covers the fleet. */
export function observeFleet(roster: Roster): void {
  const ofDevices = (name: string, help: string, value: (health: DeviceHealth) => number): void =>
    observe(`device_${name}`, help, ['device'], () =>
      roster.list('device').flatMap(({ id, health }) => (health ? [[{ device: id }, value(health)]] : [])),
    );
  const ofJobs = (name: string, help: string, value: (job: JobStatus) => number): void =>
    observe(`job_${name}`, help, ['device', 'decoder'], () => {
      // While a job moves, two workers may tell of it.
      const jobs = new Map(
        roster.list('decoder').flatMap(({ jobs }) => jobs.map((job) => [`${job.device} ${job.decoder}`, job])),
      );
      return Array.from(jobs.values(), (job) => [{ device: job.device, decoder: job.decoder }, value(job)]);
    });
  ofDevices('up', 'Whether it gives data', ({ state }) => Number(state === 'acquiring' || state === 'connected'));
  ofDevices('edges_per_second', 'Edges a second', ({ edgesPerSecond }) => edgesPerSecond);
  ofDevices('spool_bytes', 'What waits on its host for the bus', ({ spoolBytes }) => spoolBytes);
  ofJobs('lag_seconds', 'How long its oldest message has waited', ({ lagSeconds }) => lagSeconds);
  ofJobs('gaps_total', 'Gaps that it has reported', ({ gaps }) => gaps);
  ofJobs('failed', 'Whether it is stopped or parked', ({ failure }) => Number(failure !== ''));
  observe('fleet_processes', 'Running processes', ['service'], () =>
    describeProcesses(roster).map(({ name }) => [{ service: name }, 1]),
  );
  observe('fleet_restarts', 'Restarts of the running processes', ['service'], () =>
    describeProcesses(roster).map(({ name, restarts = 0 }) => [{ service: name }, restarts]),
  );
  observe('fleet_history_lag_seconds', 'How far behind the bus history is', [], () =>
    roster.list('history').flatMap(({ lagSeconds }) => (lagSeconds === undefined ? [] : [[{}, lagSeconds]])),
  );
}
