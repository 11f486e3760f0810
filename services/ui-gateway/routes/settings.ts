import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { SettingInfo, SettingsAnswer, SettingsChange } from '../../../lib/model/api.ts';
import { UsageError } from '../../../lib/model/errors.ts';
import { formatTime } from '../../../lib/model/time.ts';
import type { Setting, Write } from '../../../proto/generated/tapline/v1/settings.ts';
import type { Backend } from '../backend.ts';
import { Parameters } from '../parameters.ts';
import { sendLines, sendMessages } from '../streams.ts';

const MAX_WRITES = 20_000;

/** What does not apply to a setting is left out. */
function describe({
  path,
  type,
  value,
  revision,
  readOnly,
  choices,
  min,
  max,
  description,
  unit,
}: Setting): SettingInfo {
  return {
    path,
    type,
    value,
    revision,
    description: description || undefined,
    unit: unit || undefined,
    min,
    max,
    choices: choices.length > 0 ? choices : undefined,
    read_only: readOnly || undefined,
  };
}

function answerOf({ revision, settings }: { revision: number; settings: Setting[] }): SettingsAnswer {
  return { revision, settings: settings.map(describe) };
}

function writesOf(body: unknown): Write[] {
  const { writes } = (body ?? {}) as { writes?: { path: unknown; value: unknown; expected_revision?: number }[] };
  const isWrite = (write: NonNullable<typeof writes>[number] | null): boolean =>
    typeof write?.path === 'string' &&
    Number.isSafeInteger(write.expected_revision ?? 0) &&
    !(write.expected_revision! < 0);
  if (!Array.isArray(writes) || writes.length > MAX_WRITES || !writes.every(isWrite)) {
    throw new UsageError(`Send {"writes": [{"path": …, "value": …}]} as JSON, with at most ${MAX_WRITES} writes.`);
  }
  return writes.map(({ path, value, expected_revision }) => ({
    path: String(path),
    value,
    expectedRevision: expected_revision ?? undefined,
  }));
}

export function addSettingsRoutes(app: FastifyInstance, { settings }: Backend): void {
  app.get('/api/settings', async (request) =>
    answerOf(await settings.listSettings({ prefix: new Parameters(request, 'prefix').text('prefix') ?? '' })),
  );

  app.patch('/api/settings', async (request) => {
    const origin = new Parameters(request, 'origin').text('origin') ?? 'http';
    return answerOf(await settings.setSettings({ writes: writesOf(request.body), origin }));
  });

  async function* changes(request: FastifyRequest, signal: AbortSignal): AsyncGenerator<SettingsChange> {
    const given = new Parameters(request, 'prefix', 'after');
    for await (const change of settings.watchSettings(
      { prefix: given.text('prefix') ?? '', after: given.integer('after', 0) },
      signal,
    )) {
      const { snapshot, removed, timeUs, origin } = change;
      yield { ...answerOf(change), snapshot, removed, ...(!snapshot && { time: formatTime(timeUs), origin }) };
    }
  }

  app.route({
    method: 'GET',
    url: '/api/settings/watch',
    handler: (request, reply) =>
      sendLines(reply, async function* (signal) {
        for await (const change of changes(request, signal)) yield [change];
      }),
    wsHandler: (socket, request) => sendMessages(socket, (signal) => changes(request, signal)),
  });
}
