import { isDeepStrictEqual } from 'node:util';
import { NotFoundError } from '../../lib/model/errors.ts';
import { isUnder } from '../../lib/model/setting-values.ts';
import type { Device } from '../../proto/generated/tapline/v1/devices.ts';
import {
  type ChangeSet,
  type Document,
  type Link,
  LinkSet,
  Setting,
} from '../../proto/generated/tapline/v1/settings.ts';

/** A change set, with its place in the log. */
export interface Entry extends ChangeSet {
  revision: number;
}

/** The projection of the log. Its values are never changed in place. */
export class State {
  revision = 0;
  timeUs = 0;
  readonly settings = new Map<string, Setting>();
  readonly devices = new Map<string, Device>();
  readonly linkSets = new Map<string, LinkSet>();
  /** One that was removed stays, empty. */
  readonly documents = new Map<string, Document>();

  apply({ revision, timeUs, settings, removedSettings, devices, linkSets, documents }: Entry): void {
    [this.revision, this.timeUs] = [revision, timeUs];
    for (const path of removedSettings) this.settings.delete(path);
    for (const setting of settings) this.settings.set(setting.path, setting);
    for (const device of devices) this.devices.set(device.name, device);
    for (const linkSet of linkSets) this.linkSets.set(linkSet.owner, linkSet);
    for (const document of documents) this.documents.set(document.path, document);
  }

  settingsUnder(prefix: string): Setting[] {
    return [...this.settings.values()]
      .filter(({ path }) => isUnder(path, prefix))
      .sort((a, b) => (a.path < b.path ? -1 : 1));
  }
}

type Changes = Pick<ChangeSet, 'settings' | 'removedSettings' | 'devices' | 'linkSets' | 'documents'>;

/** The state as it will be if a change set lands. Putting what is there already changes nothing. */
export class Draft {
  /** What it would land as. Times in the log always rise. */
  readonly revision: number;
  readonly timeUs: number;
  private readonly settings = new Map<string, Setting | undefined>();
  private readonly devices = new Map<string, Device>();
  private readonly linkSets = new Map<string, LinkSet>();
  private readonly documents: Document[] = [];

  constructor(
    private readonly state: State,
    readonly origin: string,
  ) {
    this.revision = state.revision + 1;
    this.timeUs = Math.max(state.timeUs + 1, Date.now() * 1000);
  }

  /** As it is without this draft. */
  stored(path: string): Setting | undefined {
    return this.state.settings.get(path);
  }

  find(path: string): Setting | undefined {
    return this.settings.has(path) ? this.settings.get(path) : this.stored(path);
  }

  get(path: string): Setting {
    const setting = this.find(path);
    if (!setting) throw new NotFoundError(`There is no setting ${path}. tapline settings list shows them all.`);
    return setting;
  }

  put(given: Setting): void {
    const [setting, stored] = [Setting.create(given), this.stored(given.path)];
    const stamp = ({ revision, timeUs, origin }: Pick<Setting, 'revision' | 'timeUs' | 'origin'>): Setting => ({
      ...setting,
      revision,
      timeUs,
      origin,
    });
    if (stored && isDeepStrictEqual(Setting.create(stored), stamp(stored))) this.settings.delete(setting.path);
    else this.settings.set(setting.path, stamp(this));
  }

  /** Makes these the only settings of their kind. */
  replace(isOfKind: (setting: Setting) => boolean, settings: readonly Setting[]): void {
    for (const setting of [...this.state.settings.values(), ...this.settings.values()])
      if (setting && isOfKind(setting)) this.settings.set(setting.path, undefined);
    for (const setting of settings) this.put(setting);
  }

  /** The settings that it adds or changes. */
  changed(): Setting[] {
    return [...this.settings.values()].filter((setting) => setting !== undefined);
  }

  device(name: string): Device | undefined {
    return this.devices.get(name) ?? this.state.devices.get(name);
  }

  allDevices(): Device[] {
    return [...new Map([...this.state.devices, ...this.devices]).values()];
  }

  putDevice(device: Device): void {
    if (!isDeepStrictEqual(device, this.device(device.name))) this.devices.set(device.name, device);
  }

  /** As they are without this draft. */
  get storedDocuments(): ReadonlyMap<string, Document> {
    return this.state.documents;
  }

  putDocument(path: string, json: string): void {
    this.documents.push({ path, json, revision: this.revision });
  }

  links(): Link[] {
    return [...new Map([...this.state.linkSets, ...this.linkSets]).values()].flatMap(({ links }) => links);
  }

  /** True if they differ from the owner's links so far. */
  putLinks(owner: string, links: Link[]): boolean {
    const [linkSet, stored] = [{ links }, this.state.linkSets.get(owner)].map((given) =>
      LinkSet.create({ ...given, owner }),
    );
    if (!isDeepStrictEqual(linkSet, stored)) this.linkSets.set(owner, linkSet);
    return this.linkSets.has(owner);
  }

  /** Undefined if nothing has changed. */
  changes(): Changes | undefined {
    const changes = {
      settings: this.changed(),
      removedSettings: [...this.settings].flatMap(([path, setting]) => (setting ? [] : path)),
      devices: [...this.devices.values()],
      linkSets: [...this.linkSets.values()],
      documents: this.documents,
    };
    return Object.values(changes).some(({ length }) => length > 0) ? changes : undefined;
  }
}
