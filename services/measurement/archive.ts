import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileError, messageOf, NotFoundError, TaplineError } from '../../lib/model/errors.ts';
import { isActive, type RunInfo } from '../../lib/model/measurements.ts';
import { log } from '../../lib/service/log.ts';
import { DATA_FILE, JOURNAL, RUN_FILE } from './run-files.ts';

const VERSION = 1;

/** Every run, each in a folder named by its id. */
export class Archive {
  /** Without their displays. */
  private readonly runs = new Map<string, RunInfo>();

  constructor(readonly root: string) {}

  /** A run that cannot be read is told of and left on disk. */
  async open(): Promise<void> {
    mkdirSync(this.root, { recursive: true, mode: 0o700 });
    for (const id of readdirSync(this.root).filter((name) => /^\w{26}$/.test(name))) {
      try {
        const run = this.load(id);
        if (isActive(run)) {
          const { mtime } = statSync(join(this.folderOf(id), RUN_FILE));
          const problem = 'The measurement service stopped during this run.';
          this.save({ ...run, state: 'interrupted', ended: mtime.toISOString(), problem });
        } else this.runs.set(id, { ...run, display: undefined });
        if (existsSync(join(this.folderOf(id), JOURNAL))) (await loadRecording()).recover(this.folderOf(id));
      } catch (error) {
        log('error', `The run in ${this.folderOf(id)} cannot be read: ${messageOf(error)}`);
      }
    }
  }

  folderOf(id: string): string {
    return join(this.root, id);
  }

  dataFileOf(id: string): string {
    return join(this.folderOf(id), DATA_FILE);
  }

  /** Newest first. */
  list(): RunInfo[] {
    return [...this.runs.values()].sort((a, b) => (a.id < b.id ? 1 : -1));
  }

  get(id: string): RunInfo {
    if (!this.runs.has(id)) throw new NotFoundError(`There is no run "${id}".`);
    const { display } = this.load(id);
    return { ...this.runs.get(id)!, display: display && { ...display, buttons: [], question: undefined } };
  }

  save(run: RunInfo): void {
    const path = join(this.folderOf(run.id), RUN_FILE);
    try {
      mkdirSync(this.folderOf(run.id), { recursive: true });
      this.runs.set(run.id, { ...run, display: undefined });
      writeFileSync(`${path}.new`, JSON.stringify({ version: VERSION, ...run }));
      renameSync(`${path}.new`, path);
    } catch (error) {
      throw fileError('write', path, error);
    }
  }

  remove(id: string): void {
    if (this.runs.delete(id)) rmSync(this.folderOf(id), { recursive: true });
    else throw new NotFoundError(`There is no run "${id}".`);
  }

  private load(id: string): RunInfo {
    const { version, ...run } = JSON.parse(readFileSync(join(this.folderOf(id), RUN_FILE), 'utf8'));
    if (version > VERSION) throw new TaplineError(`It has format ${version}, from a later Tapline. Upgrade.`);
    return run;
  }
}

/** HDF5 takes a while to load, and many stacks never run a measurement. */
export async function loadRecording(): Promise<typeof import('./recording.ts').Recording> {
  await (await import('./hdf5-file.ts')).loadHdf5();
  return (await import('./recording.ts')).Recording;
}
