import { Lease } from '../../lib/bus/presence.ts';
import { Roster } from '../../lib/bus/roster.ts';
import { blocksSubject, jobKey, recordsSubject } from '../../lib/bus/subjects.ts';
import { latestRevision } from '../../lib/model/devices.ts';
import { connectService } from '../../lib/rpc/client.ts';
import { observe } from '../../lib/service/metrics.ts';
import type { Service } from '../../lib/service/service.ts';
import { Bell, keepTrying, sleep } from '../../lib/service/waiting.ts';
import type { JobStatus } from '../../proto/generated/tapline/v1/cluster.ts';
import type { Decoder, Device } from '../../proto/generated/tapline/v1/devices.ts';
import { HistoryServiceService } from '../../proto/generated/tapline/v1/history.ts';
import { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';
import { Hub } from './hub.ts';
import { Job } from './job.ts';
import { shareJobs } from './sharing.ts';
import { Threads } from './threads.ts';

/** A fleet that starts declares its devices in a burst, and need not be shared out after each. */
const SHARING_MS = 50;

interface Known {
  device: string;
  decoder: Decoder;
  revised: Bell;
}

export const runDecoder: Service<unknown> = async ({ bus, tls, signal, ready }) => {
  const [workers, settingsPeers, historyPeers] = await Promise.all(
    ['decoder', 'settings', 'history'].map((kind) => Roster.open(bus, signal, kind)),
  );
  const settings = connectService(settingsPeers, tls, 'settings', SettingsServiceService);
  const history = connectService(historyPeers, tls, 'history', HistoryServiceService);
  const hubs = { blocks: new Hub(bus, blocksSubject, signal), records: new Hub(bus, recordsSubject, signal) };
  const threads = new Threads();
  const known = new Map<string, Known>();
  const jobs = new Map<string, Job>();
  const leaving = new Set<Promise<unknown>>();
  const statuses = (): JobStatus[] => [...jobs.values()].flatMap(({ status }) => status ?? []);
  const lease = new Lease(bus, 'decoder', () => ({ jobs: statuses() }));
  let revisions = 0;

  function learn(devices: Device[]): void {
    for (const { name, decoders } of devices) {
      for (const decoder of decoders) {
        const key = jobKey(name, decoder.id);
        const old = known.get(key);
        if (old && latestRevision(decoder).number <= latestRevision(old.decoder).number) continue;
        known.set(key, { device: name, decoder, revised: old?.revised ?? new Bell() });
        old?.revised.ring();
        revisions++;
        workers.changed.ring();
      }
    }
  }

  function startJob(key: string): Job {
    const { device, revised } = known.get(key)!;
    return new Job({
      ...{ bus, history, hubs, threads, device, revised, worker: lease.id },
      decoder: () => known.get(key)!.decoder,
      refresh: async () => learn((await settings.listDevices({ name: device })).devices),
      presenceOf: (worker) => workers.list().find(({ id }) => id === worker),
    });
  }

  function stopJob(key: string): void {
    const stopped: Promise<unknown> = jobs
      .get(key)!
      .stop()
      .then(() => leaving.delete(stopped));
    leaving.add(stopped);
    jobs.delete(key);
  }

  function share(peers: string[]): void {
    const ending = new Set([...known].flatMap(([key, { decoder }]) => (latestRevision(decoder).setup ? [] : key)));
    for (const [key, worker] of shareJobs([...known.keys()], ending, peers)) {
      if (worker === lease.id && !jobs.has(key)) jobs.set(key, startJob(key));
      if (worker !== lease.id && jobs.has(key)) stopJob(key);
    }
  }

  observe('worker_jobs', 'Jobs that this worker holds', [], () => [[{}, statuses().length]]);
  observe('worker_lag_seconds', 'The lag of its slowest job', [], () => [
    [{}, Math.max(0, ...statuses().map(({ lagSeconds }) => lagSeconds))],
  ]);
  observe('worker_gaps', 'Gaps that its jobs have reported', [], () => [
    [{}, statuses().reduce((sum, { gaps }) => sum + gaps, 0)],
  ]);
  await lease.take(signal);
  ready();
  void keepTrying('watch the devices', signal, async () => {
    for await (const { devices } of settings.watchDevices({}, signal)) learn(devices);
  });
  for (let shared = ''; !signal.aborted;) {
    const peers = [...new Set([lease.id, ...workers.list().map(({ id }) => id)])].sort();
    if (shared === (shared = `${peers} ${revisions}`)) await workers.changed.wait(signal);
    else {
      share(peers);
      await sleep(SHARING_MS, signal);
    }
  }
  for (const key of jobs.keys()) stopJob(key);
  await Promise.all(leaving);
  await Promise.all([lease.release(), threads.stop()]);
};
