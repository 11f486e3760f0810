import type { FastifyInstance, FastifyRequest } from 'fastify';
import { lastSequence } from '../../../lib/bus/bus.ts';
import { readHistoryPosition } from '../../../lib/bus/progress.ts';
import { STREAMS } from '../../../lib/bus/subjects.ts';
import type { SeriesAnswer } from '../../../lib/model/api.ts';
import { listOf, NotFoundError } from '../../../lib/model/errors.ts';
import { checkName, INSTRUMENT_ID, LOGGED_SETTINGS_ID } from '../../../lib/model/names.ts';
import type { Backend } from '../backend.ts';
import { Parameters } from '../parameters.ts';
import { liveRecords, storedRecords } from '../records.ts';
import { sendLines, sendMessages } from '../streams.ts';

const DEFAULT_SPAN_US = 3600e6;

function deviceOf({ params }: FastifyRequest): string {
  return checkName('device', (params as { device: string }).device);
}

export function addRecordRoutes(app: FastifyInstance, backend: Backend): void {
  app.get('/api/devices/:device/records', async (request, reply) => {
    const given = new Parameters(request, 'decoder', 'kind', 'from', 'to', 'follow');
    const query = {
      device: deviceOf(request),
      decoders: given.names('decoder'),
      kinds: given.kinds('kind'),
      fromUs: given.time('from'),
      toUs: given.time('to'),
    };
    await sendLines(reply, async function* (signal) {
      let isEmpty = true;
      for await (const records of storedRecords(backend, query, given.flag('follow'), signal)) {
        isEmpty = false;
        yield records;
      }
      if (isEmpty) await refuseUnknownNames(backend, query.device, query.decoders);
    });
  });

  app.get('/api/devices/:device/series', async (request): Promise<SeriesAnswer> => {
    const given = new Parameters(request, 'from', 'to', 'buckets');
    const [device, nowUs] = [deviceOf(request), Date.now() * 1000];
    const toUs = given.time('to', nowUs) ?? nowUs;
    const fromUs = given.time('from', nowUs) ?? toUs - DEFAULT_SPAN_US;
    const position = await readHistoryPosition(backend.bus);
    const { series } = await backend.history.querySeries({
      device,
      fromUs,
      toUs,
      buckets: given.integer('buckets', 1, 10_000) ?? 1000,
    });
    if (series.length === 0) await refuseUnknownNames(backend, device, []);
    return {
      position,
      from_us: fromUs,
      to_us: toUs,
      series: series.map(({ timeUs, ...rest }) => ({ ...rest, time_us: timeUs })),
    };
  });

  app.get('/api/devices/:device/live', { websocket: true }, (socket, request) =>
    sendMessages(socket, async function* (signal) {
      const given = new Parameters(request, 'decoder', 'kind', 'after');
      const query = { device: deviceOf(request), decoders: given.names('decoder'), kinds: given.kinds('kind') };
      const position = given.integer('after', 0) ?? (await lastSequence(backend.bus, STREAMS.records));
      yield { position, records: [] };
      yield* liveRecords(backend, query, position, signal);
    }),
  );
}

/** An empty answer for a misspelt name would look like a quiet bus. */
async function refuseUnknownNames({ settings }: Backend, name: string, decoders: readonly string[]): Promise<void> {
  const { devices } = await settings.listDevices({ name: '' });
  const ids = devices.find((device) => device.name === name)?.decoders.map(({ id }) => id);
  if (!ids)
    throw new NotFoundError(
      `There is no device "${name}". Known devices: ${listOf(devices.map((device) => device.name))}.`,
    );
  const unknown = decoders.find((id) => ![...ids, LOGGED_SETTINGS_ID, INSTRUMENT_ID].includes(id));
  if (unknown) throw new NotFoundError(`${name} has no decoder "${unknown}". Choose from: ${listOf(ids)}.`);
}
