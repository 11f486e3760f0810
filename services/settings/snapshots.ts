import { type ObjectStore, Objm } from '@nats-io/obj';
import { type Bus, checked, FORMAT_VERSION } from '../../lib/bus/bus.ts';
import { BUCKETS } from '../../lib/bus/subjects.ts';
import { ChangeSet } from '../../proto/generated/tapline/v1/settings.ts';
import { State } from './draft.ts';

export const SNAPSHOT_REVISIONS = Number(process.env.TAPLINE_SNAPSHOT_REVISIONS) || 10_000;

/** The whole state at some revisions, so that neither a start nor a question about the past reads the log from 1. */
export class Snapshots {
  private constructor(private readonly store: ObjectStore) {}

  static async open({ streams }: Bus): Promise<Snapshots> {
    return new Snapshots(await new Objm(streams).create(BUCKETS.snapshots));
  }

  async save({ revision, timeUs, settings, devices, linkSets }: State): Promise<void> {
    const whole = {
      version: FORMAT_VERSION,
      timeUs,
      settings: [...settings.values()],
      devices: [...devices.values()],
      linkSets: [...linkSets.values()],
    };
    const bytes = ChangeSet.encode(ChangeSet.create(whole)).finish();
    const name = `${revision}.${timeUs}`;
    if (!(await this.store.info(name))) await this.store.putBlob({ name }, bytes);
  }

  /** The latest that is no later than a time; an empty state if there is none, or if it cannot be read. */
  async load(atUs = Infinity): Promise<State> {
    const names = (await this.store.list()).map(({ name }) => name.split('.').map(Number));
    const [latest] = names.filter(([, timeUs]) => timeUs <= atUs).sort(([a], [b]) => b - a);
    const bytes = latest && (await this.store.getBlob(latest.join('.')).catch(() => null));
    const state = new State();
    if (bytes) state.apply({ ...checked('snapshot of settings', ChangeSet.decode(bytes)), revision: latest[0] });
    return state;
  }
}
