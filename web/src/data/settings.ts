import type { SettingInfo, SettingsChange } from '../../../lib/model/api.ts';
import { listen, send } from './gateway.ts';
import { Store } from './store.ts';

export type Settings = ReadonlyMap<string, SettingInfo>;

let store: Store<Settings | undefined> | undefined;

/** Every setting, by path. One socket keeps them current, from their first use on. */
export function allSettings(): Store<Settings | undefined> {
  if (store) return store;
  const settings = (store = new Store<Settings | undefined>(undefined));
  let after: number | undefined;
  listen<SettingsChange>(
    'settings/watch',
    () => ({ after }),
    new AbortController().signal,
    (change) => {
      const next = new Map(change.snapshot ? [] : settings.value);
      for (const setting of change.settings) next.set(setting.path, setting);
      for (const path of change.removed) next.delete(path);
      after = change.revision;
      settings.set(next);
    },
  );
  return settings;
}

const writing = new Set<Promise<unknown>>();

export function writeSetting(path: string, change: { value?: unknown; logged?: boolean }): Promise<unknown> {
  const write = send('PATCH', 'settings', { writes: [{ path, ...change }] }, { origin: 'web' });
  writing.add(write);
  return write.finally(() => writing.delete(write));
}

/** For a click that depends on the box that it has just left. Rejects if that was refused. */
export const settingsWritten = (): Promise<unknown> => Promise.all(writing);
