import { constants } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileError, messageOf } from '../../lib/model/errors.ts';
import type { Display, RunInfo, RunState } from '../../lib/model/measurements.ts';
import type { Values } from '../../lib/sdk/measurement.d.ts';
import type { Setting } from '../../proto/generated/tapline/v1/settings.ts';
import { type Archive, loadRecording } from './archive.ts';
import type { Module } from './catalog.ts';
import { fileNameOf, newIdentity } from './file-identity.ts';
import type { Recording } from './recording.ts';
import { KilledError } from './script-thread.ts';
import { Session, valuesOf } from './session.ts';
import type { Stack } from './stack.ts';

const DRAIN_MS = 100;
const FLUSH_MS = 1000;
/** How long a run has to end after a cancel. */
const GRACE_MS = 3000;

/** One run of a measurement, from its start until all that it held is closed. */
export class Run {
  readonly session: Session;
  /** Never rejects. */
  readonly ended: Promise<void>;
  private stopping?: { as: RunState; timer: NodeJS.Timeout };

  private constructor(
    stack: Stack,
    module: Module,
    private readonly archive: Archive,
    readonly info: RunInfo & { display: Display },
    public recording: Recording | undefined,
    values: Values,
    private readonly saveFolder: string,
  ) {
    this.session = new Session(stack, module, {
      show: (display) => void (info.display = display),
      drain: () => this.drain(),
    });
    this.ended = this.run(values);
  }

  /** `settings` are all of the stack's, as they are now. */
  static async start(stack: Stack, module: Module, archive: Archive, settings: Setting[]): Promise<Run> {
    const [measurement, time] = [module.info.name, new Date()];
    const [identity, values] = [newIdentity(time), valuesOf(measurement, settings)];
    const textAt = (wanted: string): string => String(settings.find(({ path }) => path === wanted)?.value ?? '');
    const { activation: _activation, run_state: _state, progress: _progress, ...own } = values;
    const file = own.save_h5 ? fileNameOf(textAt('app/data_fname_format'), time, identity, measurement) : undefined;
    const Recording = file && (await loadRecording());
    const info = {
      id: identity.unique_id,
      measurement,
      state: 'running' as const,
      started: time.toISOString(),
      settings: own,
      file,
    };
    archive.save(info);
    const saved = settings.flatMap(({ path, type, value, unit }) =>
      path.startsWith('dec/') ? [] : { path, type, value, unit },
    );
    try {
      const recording = Recording
        ? Recording.begin(archive.folderOf(info.id), { version: 1, ...identity, measurement, settings: saved })
        : undefined;
      const display = { buttons: [], channels: [] };
      return new Run(stack, module, archive, { ...info, display }, recording, values, textAt('app/save_dir'));
    } catch (error) {
      archive.remove(info.id);
      throw fileError('write', 'the data file', error);
    }
  }

  cancel(as: 'cancelled' | 'interrupted' = 'cancelled'): void {
    const { thread } = this.session;
    if (this.stopping || this.info.state !== 'running') return;
    const killed = new KilledError(`It went on for ${GRACE_MS / 1000} s after the cancel, and was killed.`);
    this.stopping = { as, timer: setTimeout(() => void thread.stop(killed), GRACE_MS) };
    this.info.state = 'cancelling';
    thread.call('cancel').catch(() => {});
  }

  private async run(values: Values): Promise<void> {
    const { session, info } = this;
    const timers = [
      setInterval(() => this.drain(), DRAIN_MS),
      setInterval(() => this.guarded(() => (this.recording?.flush(), this.archive.save(info))), FLUSH_MS),
    ];
    const problems: (string | undefined)[] = [];
    let state: RunState;
    try {
      await session.load(values);
      const { result, problem, display } = await session.thread.call('run');
      Object.assign(info, { result, display });
      problems.push(problem);
      state = this.stopping?.as ?? (problem === undefined ? 'done' : 'failed');
    } catch (error) {
      problems.push(messageOf(error));
      state = error instanceof KilledError ? 'killed' : 'failed';
    }
    for (const timer of [...timers, this.stopping?.timer]) clearTimeout(timer);
    if (this.stopping?.as === 'interrupted') problems.push('The measurement service stopped during this run.');
    await session.close();
    await this.closeFile().catch((error) => (problems.push(messageOf(error)), state === 'done' && (state = 'failed')));
    const problem = [...new Set(problems)].filter(Boolean).join(' ') || undefined;
    Object.assign(info.display, { buttons: [], question: undefined }, state === 'done' && { fraction: 1 });
    Object.assign(info, { state, problem, ended: new Date().toISOString() });
    this.guarded(() => this.archive.save(info));
  }

  private async closeFile(): Promise<void> {
    const { recording, saveFolder, info } = this;
    this.recording = undefined;
    try {
      this.session.thread.ring.drain((numbers) => recording?.add(numbers));
    } finally {
      recording?.close();
    }
    if (!recording || !saveFolder) return;
    await copyFile(this.archive.dataFileOf(info.id), join(saveFolder, info.file!), constants.COPYFILE_EXCL).catch(
      (error) => {
        throw fileError(
          'put a copy of its data file, which is kept, into app/save_dir as',
          join(saveFolder, info.file!),
          error,
        );
      },
    );
  }

  private drain(): void {
    this.guarded(() => this.session.thread.ring.drain((numbers) => this.recording?.add(numbers)));
  }

  /** A run whose data cannot be kept must not go on as if it were. */
  private guarded(write: () => void): void {
    try {
      write();
    } catch (error) {
      void this.session.thread.stop(error as Error);
    }
  }
}
