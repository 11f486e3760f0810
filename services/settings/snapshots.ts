import type { ObjectStore } from '@nats-io/obj';
import { checked, FORMAT_VERSION } from '../../lib/bus/format.ts';
import { within } from '../../lib/service/waiting.ts';
import { ChangeSet } from '../../proto/generated/tapline/v1/settings.ts';
import { State } from './draft.ts';

export const SNAPSHOT_REVISIONS = Number(process.env.TAPLINE_SNAPSHOT_REVISIONS) || 10_000;

/** The whole state at some revisions, so that neither a start nor a question about the past reads the log from 1. */
export class Snapshots {
  constructor(private readonly store: ObjectStore) {}

  async save({ revision, timeUs, settings, devices, linkSets, documents }: State): Promise<void> {
    const whole = {
      version: FORMAT_VERSION,
      timeUs,
      settings: [...settings.values()],
      devices: [...devices.values()],
      linkSets: [...linkSets.values()],
      documents: [...documents.values()],
    };
    const bytes = ChangeSet.encode(ChangeSet.create(whole)).finish();
    const name = `${revision}.${timeUs}`;
    if (!(await this.store.info(name))) await this.store.putBlob({ name }, bytes);
  }

  /** The latest that is no later than a time; an empty state if there is none, or if it cannot be read. */
  async load(atUs = Infinity): Promise<State> {
    const names = (await within(10_000, 'Listing snapshots', this.store.list())).map(({ name }) =>
      name.split('.').map(Number),
    );
    const [latest] = names.filter(([, timeUs]) => timeUs <= atUs).sort(([a], [b]) => b - a);
    const bytes =
      latest && (await within(30_000, 'Loading a snapshot', this.store.getBlob(latest.join('.'))).catch(() => null));
    const state = new State();
    if (bytes) state.apply({ ...checked('snapshot of settings', ChangeSet.decode(bytes)), revision: latest[0] });
    return state;
  }
}
