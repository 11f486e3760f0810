import { createHash } from 'node:crypto';
import { Lease, Roster } from '../../lib/bus/presence.ts';
import { jobKey } from '../../lib/bus/subjects.ts';
import { latestRevision } from '../../lib/model/devices.ts';
import { connectService } from '../../lib/rpc/client.ts';
import type { Service } from '../../lib/service/service.ts';
import { keepTrying } from '../../lib/service/waiting.ts';
import type { Decoder, Device } from '../../proto/generated/tapline/v1/devices.ts';
import { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';
import { Job } from './job.ts';
import { Threads } from './threads.ts';

/** Rendezvous hashing: every worker comes to the same answer, and few jobs move when one joins or leaves. */
export function workerFor(job: string, workers: readonly string[]): string {
  const scores = workers.map((worker) => createHash('sha1').update(`${worker} ${job}`).digest().readUIntBE(0, 6));
  return workers[scores.indexOf(Math.max(...scores))];
}

export const runDecoder: Service<unknown> = async ({ bus, signal, ready }) => {
  const [workers, directory] = await Promise.all([
    Roster.open(bus, signal, 'decoder'),
    Roster.open(bus, signal, 'settings'),
  ]);
  const settings = connectService(directory, 'settings', SettingsServiceService);
  const threads = new Threads();
  const known = new Map<string, { device: string; decoder: Decoder }>();
  const jobs = new Map<string, Job>();
  const lease = new Lease(bus, 'decoder', () => ({ jobs: [...jobs.values()].flatMap(({ status }) => status ?? []) }));
  const living = (): string[] => workers.list().map(({ id }) => id);

  function learn(devices: Device[]): void {
    for (const { name, decoders } of devices) {
      for (const decoder of decoders) {
        const key = jobKey(name, decoder.id);
        const old = known.get(key)?.decoder;
        if (!old || latestRevision(decoder).number > latestRevision(old).number)
          known.set(key, { device: name, decoder });
      }
    }
    workers.changed.ring();
  }

  async function watchDevices(): Promise<void> {
    for await (const { devices } of settings.watchDevices({}, signal)) learn(devices);
  }

  function startJob(key: string, device: string): Job {
    const refresh = async (): Promise<void> => learn((await settings.listDevices({ name: device })).devices);
    return new Job(
      { bus, threads, device, decoder: () => known.get(key)!.decoder, refresh },
      { worker: lease.id, isAlive: (worker) => living().includes(worker) },
    );
  }

  await lease.take();
  ready();
  void keepTrying('watch the devices', signal, watchDevices);
  for (let balanced = ''; !signal.aborted; await workers.changed.wait(signal, 250)) {
    const peers = [...new Set([lease.id, ...living()])].sort();
    if (balanced === (balanced = `${peers} ${known.size}`)) continue;
    for (const [key, { device }] of known) {
      const isMine = workerFor(key, peers) === lease.id;
      if (isMine && !jobs.has(key)) jobs.set(key, startJob(key, device));
      if (isMine) continue;
      void jobs.get(key)?.stop();
      jobs.delete(key);
    }
  }
  await Promise.all([...jobs.values()].map((job) => job.stop()));
  await Promise.all([lease.release(), threads.stop()]);
};
