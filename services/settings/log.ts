import { type Bus, isConflict, lastSequence } from '../../lib/bus/bus.ts';
import { checked, FORMAT_VERSION } from '../../lib/bus/format.ts';
import { readStream } from '../../lib/bus/read-stream.ts';
import { SETTINGS_SUBJECT, STREAMS } from '../../lib/bus/subjects.ts';
import { LimitError, messageOf, UnavailableError } from '../../lib/model/errors.ts';
import { Bell } from '../../lib/service/waiting.ts';
import { ChangeSet } from '../../proto/generated/tapline/v1/settings.ts';
import { Draft, type Entry, type State } from './draft.ts';
import { SNAPSHOT_REVISIONS, Snapshots } from './snapshots.ts';

/** Watchers within this many revisions of the end are served from memory. */
const RECENT = 1024;
const MAX_WAITING_WRITES = 1000;
const SYNC_MS = 30_000;

/** The log of change sets and its projection. Any number of processes may follow and append to it. */
export class SettingsLog {
  private readonly recent = new Map<number, Entry>();
  private readonly grew = new Bell();
  private queue: Promise<unknown> = Promise.resolve();
  private waitingWrites = 0;

  private constructor(
    private readonly bus: Bus,
    private readonly snapshots: Snapshots,
    readonly state: State,
  ) {}

  static async open(bus: Bus): Promise<SettingsLog> {
    const snapshots = new Snapshots(bus.snapshots);
    return new SettingsLog(bus, snapshots, await snapshots.load());
  }

  /** Keeps the state current until the signal aborts. */
  async follow(signal: AbortSignal): Promise<void> {
    for await (const entry of this.read(this.state.revision, signal)) this.accept(entry);
  }

  /** Returns once the state holds every write that any process has had acknowledged. */
  async sync(): Promise<State> {
    const last = await lastSequence(this.bus, STREAMS.settings).catch(unreachable);
    if (await this.grew.until(() => this.state.revision >= last, SYNC_MS)) return this.state;
    throw new UnavailableError('The settings are still being read from the bus. Try again.');
  }

  /** Lands what `plan` does to a draft, whole or not at all. It is run again if another process writes first. */
  async change<Result>(origin: string, plan: (draft: Draft) => Promise<Result> | Result): Promise<Result> {
    if (this.waitingWrites >= MAX_WAITING_WRITES)
      throw new LimitError(`${MAX_WAITING_WRITES} changes are waiting already. Try again.`);
    this.waitingWrites++;
    const landing = this.queue.then(() => this.land(origin, plan));
    this.queue = landing.catch(() => {}).then(() => this.waitingWrites--);
    return landing;
  }

  async stateAt(timeUs: number): Promise<State> {
    const current = await this.sync();
    if (current.timeUs <= timeUs) return current;
    const past = await this.snapshots.load(timeUs);
    const signal = AbortSignal.timeout(SYNC_MS);
    for await (const entry of this.entriesAfter(past.revision, signal)) {
      if (entry.timeUs > timeUs) return past;
      past.apply(entry);
    }
    throw new UnavailableError('The past settings could not be read from the bus in time. Try again.');
  }

  /** Every entry after a revision, as they land. */
  async *entriesAfter(revision: number, signal: AbortSignal): AsyncGenerator<Entry> {
    while (!signal.aborted) {
      const entry = this.recent.get(revision + 1);
      if (entry) yield this.recent.get(++revision)!;
      else if (revision >= this.state.revision) await this.grew.wait(signal, 60_000);
      else {
        for await (const old of this.read(revision, signal)) {
          yield old;
          revision = old.revision;
          if (revision >= this.state.revision || this.recent.has(revision + 1)) break;
        }
      }
    }
  }

  private async land<Result>(origin: string, plan: (draft: Draft) => Promise<Result> | Result): Promise<Result> {
    for (;;) {
      const draft = new Draft(await this.sync(), origin.slice(0, 200));
      const result = await plan(draft);
      const changes = draft.changes();
      if (!changes) return result;
      const bytes = ChangeSet.encode(
        ChangeSet.create({
          version: FORMAT_VERSION,
          timeUs: draft.timeUs,
          origin: draft.origin,
          ...changes,
        }),
      ).finish();
      if (bytes.length > 1e6) throw new LimitError('That change is larger than the limit of 1 MB. Make it in parts.');
      try {
        const { seq } = await this.bus.streams.publish(SETTINGS_SUBJECT, bytes, {
          expect: { lastSequence: draft.revision - 1 },
        });
        this.accept({ ...ChangeSet.decode(bytes), revision: seq });
        return result;
      } catch (error) {
        if (!isConflict(error)) unreachable(error);
      }
    }
  }

  private accept(entry: Entry): void {
    if (entry.revision <= this.state.revision) return;
    this.state.apply(entry);
    // The log holds everything, so a snapshot that fails costs only time.
    if (entry.revision % SNAPSHOT_REVISIONS === 0) void this.snapshots.save(this.state).catch(() => {});
    this.recent.set(entry.revision, entry).delete(entry.revision - RECENT);
    this.grew.ring();
  }

  private async *read(after: number, signal: AbortSignal): AsyncGenerator<Entry> {
    for await (const messages of readStream(this.bus, {
      stream: STREAMS.settings,
      subject: SETTINGS_SUBJECT,
      after,
      signal,
    })) {
      for (const { data, seq } of messages)
        yield { ...checked('change of settings', ChangeSet.decode(data)), revision: seq };
    }
  }
}

function unreachable(error: unknown): never {
  throw new UnavailableError(`The bus did not answer (${messageOf(error)}). Read the setting, then try again.`);
}
