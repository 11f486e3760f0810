import type { Bus } from '../../lib/bus/bus.ts';
import { NotFoundError } from '../../lib/model/errors.ts';
import { isUnder } from '../../lib/model/setting-values.ts';
import type { Api } from '../../lib/rpc/methods.ts';
import {
  type Setting,
  type SettingsServiceService,
  WatchSettingsResponse,
} from '../../proto/generated/tapline/v1/settings.ts';
import { declareDevice } from './devices.ts';
import type { State } from './draft.ts';
import type { SettingsLog } from './log.ts';
import { applyWrites } from './writes.ts';

function settingsUnder({ settings }: State, prefix: string): Setting[] {
  return [...settings.values()].filter(({ path }) => isUnder(path, prefix)).sort((a, b) => (a.path < b.path ? -1 : 1));
}

export function settingsApi(bus: Bus, log: SettingsLog): Api<SettingsServiceService> {
  return {
    async listSettings({ prefix }) {
      const state = await log.sync();
      return { revision: state.revision, settings: settingsUnder(state, prefix) };
    },

    setSettings: ({ writes, origin }) =>
      log.change(origin, async (draft) => {
        await applyWrites(bus, draft, writes);
        const changes = draft.changes();
        const settings = new Set([
          ...writes.flatMap(({ path }) => draft.find(path) ?? []),
          ...(changes?.settings ?? []),
        ]);
        return { revision: draft.revision - (changes ? 0 : 1), settings: [...settings] };
      }),

    async *watchSettings({ prefix, after }, signal) {
      const state = await log.sync();
      const from = after ?? state.revision;
      if (from > state.revision)
        throw new NotFoundError(`There is no revision ${after} yet. Watch from ${state.revision} or earlier.`);
      if (after === undefined)
        yield WatchSettingsResponse.create({ revision: from, snapshot: true, settings: settingsUnder(state, prefix) });
      for await (const { revision, timeUs, origin, ...entry } of log.entriesAfter(from, signal)) {
        const settings = entry.settings.filter(({ path }) => isUnder(path, prefix));
        const removed = entry.removedSettings.filter((path) => isUnder(path, prefix));
        if (settings.length + removed.length > 0)
          yield { revision, snapshot: false, settings, removed, timeUs, origin };
      }
    },

    async listDevices({ name }) {
      const { devices } = await log.sync();
      return { devices: name === '' ? [...devices.values()] : devices.has(name) ? [devices.get(name)!] : [] };
    },

    async *watchDevices(_, signal) {
      const { revision, devices } = await log.sync();
      yield { devices: [...devices.values()] };
      for await (const entry of log.entriesAfter(revision, signal))
        if (entry.devices.length > 0) yield { devices: entry.devices };
    },

    declareDevice: async (request) => ({
      device: await log.change(`device ${request.name}`, (draft) => declareDevice(bus, draft, request)),
    }),
  };
}
