import {
  ConflictError,
  LimitError,
  listOf,
  messageOf,
  NotFoundError,
  UnavailableError,
  UsageError,
} from '../../lib/model/errors.ts';
import type { Values } from '../../lib/sdk/measurement.d.ts';
import { log } from '../../lib/service/log.ts';
import { Bell, keepTrying, sleep, within } from '../../lib/service/waiting.ts';
import type { Archive } from './archive.ts';
import type { Catalog, Module } from './catalog.ts';
import { Run } from './run.ts';
import { Session, valuesOf } from './session.ts';
import { SERVICE_ORIGIN, type Stack } from './stack.ts';

const MAX_THREADS = 16;
const OPERATION_MS = 30_000;
const REPORT_MS = 1000;

/** Starts runs and operations, and keeps `activation`, `run_state` and `progress` true to them. */
export class Launcher {
  /** By measurement. */
  readonly runs = new Map<string, Run>();
  /** The measurements that run, or are about to. */
  private readonly busy = new Set<string>();
  private readonly freed = new Bell();
  private operations = 0;

  constructor(
    private readonly stack: Stack,
    private readonly catalog: Catalog,
    private readonly archive: Archive,
    private readonly signal: AbortSignal,
  ) {}

  async start(name: string, given: Record<string, unknown> = {}): Promise<Run> {
    const module = await this.catalog.find(name);
    // A run that has just ended is still being reported.
    await this.freed.until(() => !this.runs.get(name)?.info.ended, REPORT_MS);
    if (this.busy.has(name)) throw new ConflictError(`${name} is running already. Wait for it, or cancel it.`);
    this.checkRoom();
    this.busy.add(name);
    try {
      await this.write(module, given);
      await this.report(name, { activation: true, run_state: 'running', progress: 0 });
      const { settings } = await this.stack.settings.listSettings({ prefix: '' });
      const run = await Run.start(this.stack, module, this.archive, settings).catch(async (error) => {
        await this.report(name, { activation: false, run_state: 'failed' });
        throw error;
      });
      this.runs.set(name, run);
      void this.accompany(name, run);
      return run;
    } catch (error) {
      this.busy.delete(name);
      throw error;
    }
  }

  async operate(name: string, operation: string): Promise<void> {
    const module = await this.catalog.find(name);
    const names = Object.keys(module.info.operations);
    if (!names.includes(operation))
      throw new NotFoundError(`${name} has no operation "${operation}". It has: ${listOf(names)}.`);
    const run = this.runs.get(name);
    if (run && !run.info.ended) return within(OPERATION_MS, operation, run.session.thread.call('operate', operation));
    this.checkRoom();
    const session = new Session(this.stack, module);
    this.operations++;
    try {
      await session.load(valuesOf(name, (await this.stack.settings.listSettings({ prefix: `mm/${name}` })).settings));
      await within(OPERATION_MS, operation, session.thread.call('operate', operation));
    } finally {
      await session.close();
      this.operations--;
    }
  }

  /** Passes changed settings on to runs, and obeys `activation`, until the service stops. */
  async follow(): Promise<void> {
    let after: number | undefined;
    await keepTrying('follow the settings', this.signal, async () => {
      for await (const { revision, snapshot, settings, origin } of this.stack.settings.watchSettings(
        { prefix: 'mm', after },
        this.signal,
      )) {
        for (const name of new Set(settings.map(({ path }) => path.split('/')[1]))) {
          const [values, run] = [valuesOf(name, settings), this.runs.get(name)];
          run?.session.thread.call('update', values).catch(() => {});
          // Found on, it is left from a run that the service did not outlive.
          if (snapshot && values.activation && !this.busy.has(name))
            await this.report(name, { activation: false, run_state: 'interrupted' });
          else if (snapshot || origin === SERVICE_ORIGIN) continue;
          else if (values.activation === false) run?.cancel();
          else if (values.activation && !this.busy.has(name)) void this.activate(name);
        }
        after = revision;
      }
    });
  }

  async stop(): Promise<void> {
    for (const run of this.runs.values()) run.cancel('interrupted');
    await Promise.all(Array.from(this.runs.values(), ({ ended }) => ended));
  }

  private checkRoom(): void {
    if (this.signal.aborted) throw new UnavailableError('The measurement service is stopping.');
    if (this.busy.size + this.operations >= MAX_THREADS)
      throw new LimitError(`${MAX_THREADS} runs and operations are going on already. Wait for one, or cancel it.`);
  }

  private async write({ info: { name }, settings }: Module, given: Record<string, unknown>): Promise<void> {
    const names = settings.filter(({ path, readOnly }) => path !== 'activation' && !readOnly).map(({ path }) => path);
    const unknown = Object.keys(given).find((each) => !names.includes(each));
    if (unknown !== undefined)
      throw new UsageError(`${name} has no setting "${unknown}" to set. Choose from: ${listOf(names)}.`);
    const writes = Object.entries(given).map(([each, value]) => ({ path: `mm/${name}/${each}`, value }));
    if (writes.length > 0)
      await this.stack.settings.setSettings({ writes, origin: `measurement ${name}`, fromFile: false });
  }

  private async activate(name: string): Promise<void> {
    await this.start(name).catch((error) => {
      log('warning', messageOf(error));
      if (!this.busy.has(name)) this.report(name, { activation: false, run_state: 'failed' }).catch(() => {});
    });
  }

  private async accompany(name: string, { info, ended }: Run): Promise<void> {
    const state = (): Values => ({ run_state: info.state, progress: Math.floor(100 * (info.display.fraction ?? 0)) });
    const over = new AbortController();
    void ended.then(() => over.abort());
    for (await sleep(REPORT_MS, over.signal); !over.signal.aborted; await sleep(REPORT_MS, over.signal))
      await this.report(name, state()).catch(() => {});
    await keepTrying('report the end of a run', this.signal, () =>
      this.report(name, { ...state(), activation: false }),
    );
    this.runs.delete(name);
    this.busy.delete(name);
    this.freed.ring();
  }

  private async report(name: string, values: Values): Promise<void> {
    await this.stack.settings.reportMeasurement({ name, values, origin: SERVICE_ORIGIN });
  }
}
