// Devices and processes as the API shows them: what the settings hold, joined with what the leases tell.
import type { Roster } from '../../lib/bus/roster.ts';
import { blocksSubject } from '../../lib/bus/subjects.ts';
import type { DecoderInfo, DeviceInfo, Looks, NewDevice, ProcessInfo } from '../../lib/model/api.ts';
import { currentDecoders } from '../../lib/model/devices.ts';
import { listOf, NotFoundError } from '../../lib/model/errors.ts';
import { RESERVED_IDS } from '../../lib/model/names.ts';
import { formatTime, isPlausibleTime } from '../../lib/model/time.ts';
import type { JobStatus, Presence } from '../../proto/generated/tapline/v1/cluster.ts';
import type { DecoderSetup, Device } from '../../proto/generated/tapline/v1/devices.ts';
import type { Backend } from './backend.ts';
import { readDocuments } from './documents.ts';

const rounded = (seconds: number): number => Math.round(1000 * seconds) / 1000;

export function describeProcesses(roster: Roster): ProcessInfo[] {
  const processes = new Map<string, ProcessInfo>();
  for (const { kind, pid, pidSpace, host, restarts, monitor, problem, lagSeconds, jobs } of roster.list()) {
    if (kind === 'writer') continue;
    const lag = kind === 'decoder' ? Math.max(0, ...jobs.map((job) => job.lagSeconds)) : lagSeconds;
    processes.set(`${pidSpace} ${pid}`, {
      // A host with confined credentials is known only by its devices.
      ...{ name: kind === 'device' ? 'acquisition' : kind, pid, host, restarts },
      ...{ monitor: monitor || undefined, problem: problem || undefined },
      ...{ lag_seconds: lag && rounded(lag), jobs: kind === 'decoder' ? jobs.length : undefined },
    });
  }
  return [...processes.values()].sort((a, b) => a.name.localeCompare(b.name));
}

function describeDecoder(id: string, setup: DecoderSetup, job?: JobStatus & { worker: Presence }): DecoderInfo {
  const { name, role, options, module, past } = setup;
  const { failure = '', parked, backlog = 0, lagSeconds = 0, gaps = 0, progress = 0, worker } = job ?? {};
  return {
    ...{ id, name, role, options, module: module || undefined },
    state: !job ? 'waiting' : parked ? 'parked' : failure ? 'failed' : progress === 1 ? 'done' : 'running',
    ...{ failure: failure || undefined, worker: worker?.pid, worker_host: worker?.host },
    ...{ backlog, lag_seconds: rounded(lagSeconds), gaps },
    past: past && { from: formatTime(past.fromUs), to: formatTime(past.toUs), progress },
  };
}

/** An offline device's lease is gone, but its last block may still be on the bus. The page asks every second. */
const lastBlocks = new Map<string, { askedAt: number; time: Promise<string | undefined> }>();
const LAST_BLOCK_MS = 2000;

function lastBlockTime({ bus }: Backend, name: string): Promise<string | undefined> {
  if (performance.now() - (lastBlocks.get(name)?.askedAt ?? -Infinity) > LAST_BLOCK_MS) {
    const time = bus.recall(blocksSubject(name)).then(
      (message) => message?.time.toISOString(),
      () => undefined,
    );
    lastBlocks.set(name, { askedAt: performance.now(), time });
  }
  return lastBlocks.get(name)!.time;
}

export async function describeDevices(backend: Backend, only = ''): Promise<DeviceInfo[]> {
  const { roster } = backend;
  const devices = only ? [await findDevice(backend, only)] : (await backend.settings.listDevices({ name: '' })).devices;
  const [looks, added] = await Promise.all([
    readDocuments<Looks>(backend, 'looks', only),
    readDocuments<{ device: NewDevice }>(backend, 'added', only),
  ]);
  const leases = new Map(roster.list('device').map((lease) => [lease.id, lease]));
  const jobs = new Map(
    roster
      .list('decoder')
      .flatMap((worker) => worker.jobs.map((job) => [`${job.device}/${job.decoder}`, { ...job, worker }])),
  );
  const describe = async (device: Device): Promise<DeviceInfo> => {
    const { name, source, sampleRate, channels, operations } = device;
    const { health, host } = leases.get(name) ?? {};
    const { tags = device.tags, channels: styles, names } = looks.get(name)?.content ?? {};
    const seenUs = health?.lastSeenUs;
    return {
      ...{ name, source, sample_rate: sampleRate, channels, operations, host },
      ...{ tags, looks: { channels: styles, names }, added: added.get(name)?.content.device },
      state: health?.state ?? 'offline',
      edges_per_second: health?.edgesPerSecond ?? 0,
      last_seen: seenUs && isPlausibleTime(seenUs) ? formatTime(seenUs) : await lastBlockTime(backend, name),
      spool_bytes: health?.spoolBytes ?? 0,
      problem: health?.problem || undefined,
      decoders: Array.from(currentDecoders(device), ([id, setup]) =>
        describeDecoder(id, setup, jobs.get(`${name}/${id}`)),
      ),
    };
  };
  const { compare } = new Intl.Collator('en', { numeric: true });
  return Promise.all(devices.sort((a, b) => compare(a.name, b.name)).map(describe));
}

/** Refuses a misspelt name, for which an empty answer would look like a quiet bus. */
export async function findDevice(
  { settings }: Backend,
  name: string,
  decoders: readonly string[] = [],
): Promise<Device> {
  const [device] = (await settings.listDevices({ name })).devices;
  if (!device) {
    const known = (await settings.listDevices({ name: '' })).devices.map((other) => other.name);
    throw new NotFoundError(`There is no device "${name}". Known devices: ${listOf(known)}.`);
  }
  const ids = device.decoders.map(({ id }) => id);
  const unknown = decoders.find((id) => ![...ids, ...RESERVED_IDS].includes(id));
  if (unknown) throw new NotFoundError(`${name} has no decoder "${unknown}". Choose from: ${listOf(ids)}.`);
  return device;
}
