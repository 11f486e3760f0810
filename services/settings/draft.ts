import { isDeepStrictEqual } from 'node:util';
import { NotFoundError } from '../../lib/model/errors.ts';
import { isUnder } from '../../lib/model/setting-values.ts';
import type { Device } from '../../proto/generated/tapline/v1/devices.ts';
import type { ChangeSet, Setting } from '../../proto/generated/tapline/v1/settings.ts';

/** The projection of the log. Its values are never changed in place. */
export interface State {
  revision: number;
  settings: Map<string, Setting>;
  devices: Map<string, Device>;
}

export type Changes = Pick<ChangeSet, 'settings' | 'removedSettings' | 'devices'>;

export function apply(state: State, revision: number, { settings, removedSettings, devices }: Changes): void {
  state.revision = revision;
  for (const path of removedSettings) state.settings.delete(path);
  for (const setting of settings) state.settings.set(setting.path, setting);
  for (const device of devices) state.devices.set(device.name, device);
}

/** The state as it will be if a change set lands. Putting what is there already changes nothing. */
export class Draft {
  /** The revision that it would land as. */
  readonly revision: number;
  private readonly settings = new Map<string, Setting | undefined>();
  private readonly devices = new Map<string, Device>();

  constructor(private readonly state: State) {
    this.revision = state.revision + 1;
  }

  find(path: string): Setting | undefined {
    return this.settings.has(path) ? this.settings.get(path) : this.state.settings.get(path);
  }

  get(path: string): Setting {
    const setting = this.find(path);
    if (!setting) throw new NotFoundError(`There is no setting ${path}. tapline settings list shows them all.`);
    return setting;
  }

  put(setting: Setting): void {
    const stored = this.state.settings.get(setting.path);
    if (isDeepStrictEqual(stored, { ...setting, revision: stored?.revision })) this.settings.delete(setting.path);
    else this.settings.set(setting.path, { ...setting, revision: this.revision });
  }

  /** Makes these the only settings under a prefix. */
  replaceUnder(prefix: string, settings: readonly Setting[]): void {
    for (const path of [...this.state.settings.keys(), ...this.settings.keys()])
      if (isUnder(path, prefix)) this.settings.set(path, undefined);
    for (const setting of settings) this.put(setting);
  }

  device(name: string): Device | undefined {
    return this.devices.get(name) ?? this.state.devices.get(name);
  }

  putDevice(device: Device): void {
    if (!isDeepStrictEqual(device, this.device(device.name))) this.devices.set(device.name, device);
  }

  /** Undefined if nothing has changed. */
  changes(): Changes | undefined {
    const entries = [...this.settings];
    const changes = {
      settings: entries.flatMap(([, setting]) => setting ?? []),
      removedSettings: entries.flatMap(([path, setting]) => (setting ? [] : path)),
      devices: [...this.devices.values()],
    };
    return Object.values(changes).some(({ length }) => length > 0) ? changes : undefined;
  }
}
