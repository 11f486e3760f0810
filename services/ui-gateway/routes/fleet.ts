import type { FastifyInstance } from 'fastify';
import { lastMessage } from '../../../lib/bus/bus.ts';
import { blocksSubject, STREAMS } from '../../../lib/bus/subjects.ts';
import type { DecoderInfo, DeviceInfo, StackStatus } from '../../../lib/model/api.ts';
import { currentDecoders } from '../../../lib/model/devices.ts';
import { formatTime } from '../../../lib/model/time.ts';
import type { Backend } from '../backend.ts';

export function addFleetRoutes(app: FastifyInstance, backend: Backend): void {
  app.get('/api/devices', () => describeDevices(backend));

  app.get('/api/status', async (): Promise<StackStatus> => {
    const devices = await describeDevices(backend);
    const services = backend.roster.list().filter(({ kind }) => kind !== 'device');
    return {
      processes: services
        .map(({ kind, pid, host }) => ({ name: kind, pid, host }))
        .sort((a, b) => a.name.localeCompare(b.name)),
      devices,
    };
  });
}

async function describeDevices({ bus, settings, roster }: Backend): Promise<DeviceInfo[]> {
  const { devices } = await settings.listDevices({ name: '' });
  const healths = new Map(roster.list('device').map(({ id, health }) => [id, health]));
  const jobs = new Map(
    roster
      .list('decoder')
      .flatMap(({ jobs, pid }) => jobs.map((job) => [`${job.device}/${job.decoder}`, { ...job, pid }] as const)),
  );
  // An offline device's lease is gone, but its last block may still be on the bus.
  const lastSeenOf = async (name: string): Promise<string | undefined> => {
    const timeUs = healths.get(name)?.lastSeenUs;
    return timeUs
      ? formatTime(timeUs)
      : (await lastMessage(bus, STREAMS.blocks, blocksSubject(name)))?.time.toISOString();
  };
  const lastSeen = new Map(await Promise.all(devices.map(async ({ name }) => [name, await lastSeenOf(name)] as const)));
  return devices
    .sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))
    .map((device) => {
      const decoders = [...currentDecoders(device)].map(([id, { name, options }]): DecoderInfo => {
        const job = jobs.get(`${device.name}/${id}`);
        const state = !job ? 'waiting' : job.failure ? 'failed' : 'running';
        return {
          id,
          name,
          options,
          state,
          failure: job?.failure || undefined,
          worker: job?.pid,
          backlog: job?.backlog ?? 0,
        };
      });
      const { name, source, sampleRate, channels, operations } = device;
      const health = healths.get(name);
      return {
        name,
        source,
        sample_rate: sampleRate,
        channels,
        state: health?.state ?? 'offline',
        edges_per_second: health?.edgesPerSecond ?? 0,
        last_seen: lastSeen.get(name),
        spool_bytes: health?.spoolBytes ?? 0,
        operations,
        problem: health?.problem || undefined,
        decoders,
      };
    });
}
