import type { Bus } from '../../lib/bus/bus.ts';
import { storeUpload } from '../../lib/bus/modules.ts';
import { HISTORY_KEY, jobKey, stateSubject, storedSubjectsOf } from '../../lib/bus/subjects.ts';
import { listOf, messageOf, NotFoundError, UnavailableError, UsageError } from '../../lib/model/errors.ts';
import { isUnder } from '../../lib/model/setting-values.ts';
import type { Api } from '../../lib/rpc/methods.ts';
import { type SettingsServiceService, WatchSettingsResponse } from '../../proto/generated/tapline/v1/settings.ts';
import { declareDeviceLinks, declareFleet, declareHardware, declareMeasurement } from './declare.ts';
import { declareDevice, putDecoder } from './devices.ts';
import { putDocument } from './documents.ts';
import { Draft } from './draft.ts';
import type { Hardware } from './hardware.ts';
import type { SettingsLog } from './log.ts';
import { setUp } from './set-up.ts';
import { applyReports, applyWrites, screenFile } from './writes.ts';

export function settingsApi(bus: Bus, log: SettingsLog, hardware: Hardware): Api<SettingsServiceService> {
  return {
    async listSettings({ prefix, atUs = Infinity }) {
      const state = await log.stateAt(atUs);
      return { revision: state.revision, settings: state.settingsUnder(prefix) };
    },

    setSettings({ writes, origin, fromFile }) {
      let screened = { kept: writes, skipped: {} };
      const plan = (draft: Draft): Promise<void> =>
        applyWrites(bus, draft, (fromFile ? (screened = screenFile(draft, writes)) : screened).kept);
      return hardware.change(origin, plan, (draft) => {
        const settings = new Set([...screened.kept.flatMap(({ path }) => draft.find(path) ?? []), ...draft.changed()]);
        return {
          revision: draft.revision - (draft.changes() ? 0 : 1),
          settings: [...settings],
          skipped: screened.skipped,
        };
      });
    },

    async *watchSettings({ prefix, after }, signal) {
      const state = await log.sync();
      const from = after ?? state.revision;
      if (from > state.revision)
        throw new NotFoundError(`There is no revision ${after} yet. Watch from ${state.revision} or earlier.`);
      if (after === undefined)
        yield WatchSettingsResponse.create({ revision: from, snapshot: true, settings: state.settingsUnder(prefix) });
      for await (const { revision, timeUs, origin, ...entry } of log.entriesAfter(from, signal)) {
        const settings = entry.settings.filter(({ path }) => isUnder(path, prefix));
        const removed = entry.removedSettings.filter((path) => isUnder(path, prefix));
        if (settings.length + removed.length > 0)
          yield { revision, snapshot: false, settings, removed, timeUs, origin };
      }
    },

    async readSetting({ path }) {
      new Draft(await log.sync(), '').get(path);
      await hardware.read(path);
      return { setting: log.state.settings.get(path) };
    },

    async runOperation({ device, name }) {
      const names = Object.keys((await log.sync()).devices.get(device)?.operations ?? {});
      if (!names.includes(name))
        throw new NotFoundError(`${device} has no operation "${name}". It has: ${listOf(names)}.`);
      await hardware.operate(device, name);
      return {};
    },

    declareFleet: (request) => log.change('fleet', (draft) => declareFleet(bus, draft, request).then(() => ({}))),

    declareMeasurement: (request) =>
      log.change(`measurement ${request.name}`, (draft) => declareMeasurement(bus, draft, request).then(() => ({}))),

    async reportMeasurement({ name, values, origin }) {
      const byPath = new Map(Object.entries(values).map(([each, value]) => [`mm/${name}/${each}`, value]));
      await log.change(origin, (draft) => applyReports(bus, draft, byPath));
      return {};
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

    async declareDevice(request) {
      const device = await log.change(`device ${request.name}`, async (draft) => {
        if (!request.keepsSettings) declareHardware(draft, request);
        await declareDevice(bus, draft, request);
        if (!request.keepsSettings) await declareDeviceLinks(bus, draft, request);
        return draft.device(request.name);
      });
      return { device, settings: log.state.settingsUnder(`hw/${request.name}`) };
    },

    async putDecoder(request) {
      await log.change(request.origin, (draft) => putDecoder(bus, draft, request));
      return {};
    },

    async listDocuments({ prefix }) {
      const { documents } = await log.sync();
      return { documents: [...documents.values()].filter(({ path, json }) => json && isUnder(path, prefix)) };
    },

    putDocument: (request) => log.change(request.origin, (draft) => putDocument(draft, request)),

    offerExamples: ({ rules, documents }) =>
      log.change('demo', async (draft) => {
        for (const { path, json } of documents) if (!draft.storedDocuments.has(path)) draft.putDocument(path, json);
        for (const { device, id, setup } of rules) {
          const decoders = draft.device(device)?.decoders;
          if (decoders?.every((decoder) => decoder.id !== id)) await setUp(bus, draft, device, id, setup);
        }
        return {};
      }),

    upload: (request) => storeUpload(bus, request),

    async recall({ device, subject }) {
      const own = [...storedSubjectsOf(device), stateSubject(HISTORY_KEY), stateSubject(jobKey(device))];
      if (!own.includes(subject) && !own.includes(subject.replace(/\.[\w-]+$/, '.*')))
        throw new UsageError(`${subject} is not a subject of ${device}.`);
      const message = await bus.recall(subject).catch((error) => {
        throw new UnavailableError(`The bus did not answer (${messageOf(error)}).`);
      });
      return { sequence: message?.seq ?? 0, data: message?.data ?? new Uint8Array() };
    },

    async reportValues({ device, values }) {
      await hardware.report(
        device,
        new Map(Object.entries(values).map(([name, value]) => [`hw/${device}/${name}`, value])),
      );
      return {};
    },
  };
}
