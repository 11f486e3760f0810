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
function describe(setting: Setting): SettingInfo {
  const { path, type, value, revision, timeUs, origin, min, max, step, choices } = setting;
  const { description, unit, si, logged, problem, readOnly, pending } = setting;
  const optional = {
    description,
    unit,
    si,
    logged,
    problem,
    read_only: readOnly,
    protected: setting.protected,
    pending: Boolean(pending),
    choices: choices.length > 0 && choices,
  };
  return {
    path,
    type,
    value,
    min,
    max,
    step,
    ...Object.fromEntries(Object.entries(optional).filter(([, given]) => given)),
    revision,
    time: formatTime(timeUs),
    origin,
  };
}

function answerOf({ revision, settings }: { revision: number; settings: Setting[] }): SettingsAnswer {
  return { revision, settings: settings.map(describe) };
}

function writesOf(body: unknown): Write[] {
  const { writes } = (body ?? {}) as {
    writes?: { path: unknown; value: unknown; expected_revision?: number; logged?: boolean }[];
  };
  const isWrite = (write: NonNullable<typeof writes>[number] | null): boolean =>
    typeof write?.path === 'string' &&
    Number.isSafeInteger(write.expected_revision ?? 0) &&
    !(write.expected_revision! < 0);
  if (!Array.isArray(writes) || writes.length > MAX_WRITES || !writes.every(isWrite)) {
    throw new UsageError(`Send {"writes": [{"path": …, "value": …}]} as JSON, with at most ${MAX_WRITES} writes.`);
  }
  return writes.map(({ path, value, expected_revision, logged }) => ({
    path: String(path),
    value,
    expectedRevision: expected_revision ?? undefined,
    logged: typeof logged === 'boolean' ? logged : undefined,
  }));
}

export function addSettingsRoutes(app: FastifyInstance, { settings }: Backend): void {
  app.get('/api/settings', async (request) => {
    const given = new Parameters(request, 'prefix', 'at');
    return answerOf(await settings.listSettings({ prefix: given.text('prefix') ?? '', atUs: given.time('at') }));
  });

  app.patch('/api/settings', async (request): Promise<SettingsAnswer> => {
    const given = new Parameters(request, 'origin', 'from_file');
    const fromFile = given.flag('from_file');
    const answer = await settings.setSettings({
      writes: writesOf(request.body),
      origin: given.text('origin') ?? 'http',
      fromFile,
    });
    return { ...answerOf(answer), ...(fromFile && { skipped: answer.skipped }) };
  });

  app.post('/api/settings/read', async (request) =>
    describe((await settings.readSetting({ path: new Parameters(request, 'path').text('path') ?? '' })).setting!),
  );

  app.post<{ Params: { device: string; name: string } }>('/api/devices/:device/operations/:name', ({ params }) =>
    settings.runOperation(params),
  );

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
