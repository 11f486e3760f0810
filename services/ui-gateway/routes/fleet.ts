import type { DiskUse, StackStatus } from '../../../lib/model/api.ts';
import { messageOf, NotFoundError } from '../../../lib/model/errors.ts';
import type { Backend } from '../backend.ts';
import { describeDevices, describeProcesses } from '../fleet.ts';
import { route } from '../route.ts';

/** It answers with what it can, since it is asked most when something is wrong. */
async function describeStack(backend: Backend): Promise<StackStatus> {
  const { bus, roster, history } = backend;
  const problems = bus.isConnected() ? [] : ['The bus is out of reach.'];
  async function ask<Entry>(service: string, task: () => Promise<Entry[]>): Promise<Entry[]> {
    if (!bus.isConnected()) return [];
    if (roster.list(service).length === 0) return (problems.push(`The ${service} service is not running.`), []);
    return task().catch((error) => (problems.push(messageOf(error)), []));
  }
  const diskUse = async (): Promise<DiskUse[]> =>
    (await history.queryUsage({})).usage.map(({ name, bytes, rows, bytesPerDay, keepDays }) => ({
      ...{ name, bytes, rows },
      ...{ bytes_per_day: bytesPerDay && Math.round(bytesPerDay), keep_days: keepDays },
    }));
  const [devices, disk] = await Promise.all([ask('settings', () => describeDevices(backend)), ask('history', diskUse)]);
  return { processes: describeProcesses(roster), devices, disk, problems };
}

export const FLEET_ROUTES = [
  route({
    method: 'GET',
    path: '/api/status',
    summary: 'Processes, devices and the use of the disk',
    answer: 'StackStatus',
    json: describeStack,
  }),
  route({
    method: 'GET',
    path: '/api/devices',
    summary: 'Devices, with their states and decoders',
    query: { name: 'Only this one, if it exists' },
    answer: 'DeviceList',
    json: (call) =>
      describeDevices(call, call.given.names('name')[0]).catch((error) =>
        error instanceof NotFoundError ? [] : Promise.reject(error),
      ),
  }),
  route({
    method: 'GET',
    path: '/api/devices/:device',
    summary: 'One device',
    answer: 'DeviceInfo',
    json: async (call) => (await describeDevices(call, call.names.device))[0],
  }),
];
