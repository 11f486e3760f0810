import { mkdtempSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import type { SettingInfo, SettingsAnswer, SettingsChange, SettingWrites } from '../../../lib/model/api.ts';
import { messageOf, TaplineError } from '../../../lib/model/errors.ts';
import { formatTime } from '../../../lib/model/time.ts';
import { formatIni } from '../../../lib/settings-files/ini.ts';
import { readSettingsFile } from '../../../lib/settings-files/read.ts';
import type { Setting } from '../../../proto/generated/tapline/v1/settings.ts';
import { type Call, route } from '../route.ts';
import { fileNameOf, limited } from '../uploads.ts';

const MAX_FILE_MEGABYTES = 64;
const PREFIX = { prefix: 'A path, or its first parts' };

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

async function* changes(
  { settings, given }: Call<'prefix' | 'after', never>,
  signal: AbortSignal,
): AsyncGenerator<SettingsChange> {
  const request = { prefix: given.text('prefix') ?? '', after: given.integer('after', 0) };
  for await (const change of settings.watchSettings(request, signal)) {
    const { snapshot, removed, timeUs, origin } = change;
    yield { ...answerOf(change), snapshot, removed, ...(!snapshot && { time: formatTime(timeUs), origin }) };
  }
}

async function loadFile({ settings, given, body }: Call<'name', Readable>): Promise<SettingsAnswer> {
  const [name, folder] = [fileNameOf(given.text('name')), mkdtempSync(join(tmpdir(), 'tapline-'))];
  try {
    await writeFile(join(folder, name), limited(body, MAX_FILE_MEGABYTES));
    const writes = Array.from(await readSettingsFile(join(folder, name)), ([path, value]) => ({ path, value }));
    const answer = await settings.setSettings({ writes, origin: `file ${name}`, fromFile: true });
    return { ...answerOf(answer), skipped: answer.skipped };
  } catch (error) {
    if (error instanceof TaplineError)
      error.message = `${messageOf(error).replaceAll(join(folder, name), name)} Nothing was loaded.`;
    throw error;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const SETTINGS_ROUTES = [
  route({
    method: 'GET',
    path: '/api/settings/file',
    summary: "All settings as a .ini file in ScopeFoundry's layout",
    answer: 'text/plain; charset=utf-8',
    async *bytes({ settings }) {
      yield formatIni(answerOf(await settings.listSettings({ prefix: '' })).settings);
    },
  }),
  route({
    method: 'POST',
    path: '/api/settings/file',
    summary: 'Loads a .ini or HDF5 file of up to 64 MB, whole or not at all',
    query: { name: "The file's name" },
    body: 'application/octet-stream',
    answer: 'SettingsAnswer',
    json: loadFile,
  }),
  route({
    method: 'GET',
    path: '/api/settings',
    summary: 'Settings',
    query: { ...PREFIX, at: 'As they were at this time' },
    answer: 'SettingsAnswer',
    json: async ({ settings, given }) =>
      answerOf(await settings.listSettings({ prefix: given.text('prefix') ?? '', atUs: given.time('at') })),
  }),
  route<'origin' | 'from_file', SettingWrites>({
    method: 'PATCH',
    path: '/api/settings',
    summary: 'Makes all of the writes or none',
    query: { origin: 'Who makes the change', from_file: 'Skips the writes that a file may not make' },
    body: 'SettingWrites',
    answer: 'SettingsAnswer',
    async json({ settings, given, body }): Promise<SettingsAnswer> {
      const fromFile = given.flag('from_file');
      const writes = body.writes.map(({ path, value, expected_revision, logged }) => ({
        path,
        value,
        expectedRevision: expected_revision,
        logged,
      }));
      const answer = await settings.setSettings({ writes, origin: given.text('origin') ?? 'http', fromFile });
      return { ...answerOf(answer), ...(fromFile && { skipped: answer.skipped }) };
    },
  }),
  route({
    method: 'POST',
    path: '/api/settings/read',
    summary: "Asks a device for a setting's value, and stores it",
    query: { path: "The setting's path" },
    answer: 'SettingInfo',
    json: async ({ settings, given }) =>
      describe((await settings.readSetting({ path: given.text('path') ?? '' })).setting!),
  }),
  route({
    method: 'POST',
    path: '/api/devices/:device/operations/:operation',
    summary: "Runs an instrument's operation, and answers when it is done",
    answer: 'Done',
    json: ({ settings, names }) => settings.runOperation({ device: names.device, name: names.operation }),
  }),
  route({
    method: 'GET',
    path: '/api/settings/watch',
    summary: 'A snapshot, then every change in order',
    query: { ...PREFIX, after: 'Resumes after this revision, with no snapshot' },
    answer: 'SettingsChange',
    socket: changes,
    async *lines(call, signal) {
      for await (const change of changes(call, signal)) yield [change];
    },
  }),
];
