import { type ChildProcess, fork } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { ProcessInfo } from '../../lib/model/api.ts';
import { TaplineError } from '../../lib/model/errors.ts';
import type { LogEntry, Report } from '../../lib/service/log.ts';
import { Backoff } from '../../lib/service/waiting.ts';
import { assetPath } from '../../lib/wasm/assets.ts';

const STOP_MS = 7000;
/** A process that has lasted this long is restarted without a pause. */
const STEADY_MS = 10_000;
const REAPER = 'reaper';

/** Starts a process, and passes on what it has to say. It is called again for each restart. */
export type Launch = (report: (report: Report) => void, restarts: number) => ChildProcess;

interface Child {
  name: string;
  process: ChildProcess;
  restarts: number;
  exited: Promise<unknown>;
}

/** Each child gets a process group of its own, so that Ctrl-C reaches only `up`, which stops them in order. */
export function launchNode(
  script: string,
  parameters: string[],
  env: () => NodeJS.ProcessEnv = () => process.env,
): Launch {
  return (report, restarts) => {
    const child = fork(script, parameters, {
      detached: true,
      env: { ...env(), TAPLINE_RESTARTS: String(restarts) },
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    createInterface(child.stderr!).on('line', (message) => report({ level: 'error', message }));
    return child.on('message', report);
  };
}

/** Keeps processes running, and sees to it that none outlives this one. */
export class Supervisor {
  private readonly children = new Set<Child>();
  private readonly stopping = new AbortController();

  constructor(
    private readonly onChange: () => void,
    private readonly onLog: (entry: LogEntry, name: string, pid: number | undefined) => void,
  ) {}

  get processes(): ProcessInfo[] {
    const running = [...this.children].filter(({ name, process }) => name !== REAPER && process.pid);
    return running.map(({ name, process, restarts }) => ({ name, pid: process.pid!, restarts }));
  }

  /** Returns when the children of an earlier supervisor of this folder are gone. */
  async startReaper(folder: string): Promise<void> {
    await this.start(REAPER, launchNode(assetPath('node', 'reaper.js'), [folder]));
  }

  /** Resolves with the address that the process reports when it is first ready, and rejects if it ends before that. */
  start(name: string, launch: Launch): Promise<string | undefined> {
    return new Promise((resolve, reject) => void this.keepRunning(name, launch, resolve, reject).catch(reject));
  }

  /** Stops the processes of each stage together, a stage at a time, and then the rest. */
  async stop(...stages: string[][]): Promise<void> {
    this.stopping.abort();
    for (const names of [...stages, this.processes.map(({ name }) => name), [REAPER]]) {
      const stage = [...this.children].filter(({ name }) => names.includes(name));
      for (const { process } of stage) for (const signal of ['SIGTERM', 'SIGCONT'] as const) process.kill(signal);
      const timer = setTimeout(() => stage.forEach(({ process }) => process.kill('SIGKILL')), STOP_MS);
      await Promise.all(stage.map(({ exited }) => exited));
      clearTimeout(timer);
    }
  }

  private async keepRunning(
    name: string,
    launch: Launch,
    onReady: (url?: string) => void,
    onFailure: (error: Error) => void,
  ): Promise<void> {
    const { signal } = this.stopping;
    const backoff = new Backoff(5000);
    let wasReady = false;
    for (let restarts = 0; !signal.aborted; restarts++) {
      const startedAt = performance.now();
      let failure: string | undefined;
      const process: ChildProcess = launch((report) => {
        if ('failed' in report) failure ??= report.failed;
        else if ('message' in report) this.onLog(report, name, process.pid);
        else onReady(((wasReady = true), report.url));
      }, restarts);
      const exited = new Promise<string>((resolve) => {
        process.on('close', (code, killedBy) => resolve(killedBy ?? `exit code ${code}`));
        process.on('error', ({ message }) => process.pid ?? resolve(message));
      });
      const child = { name, process, restarts, exited };
      this.children.add(child);
      this.announce();
      const how = await exited;
      this.children.delete(child);
      this.announce();
      if (signal.aborted) return;
      if (!wasReady) return onFailure(new TaplineError(failure ?? `${name} ended as it started (${how}).`));
      this.onLog(
        { level: 'warning', message: `It ended (${failure ?? how}), and is being restarted.` },
        name,
        process.pid,
      );
      if (performance.now() - startedAt > STEADY_MS) backoff.reset();
      await backoff.wait(signal);
    }
  }

  private announce(): void {
    const pids = this.processes.map(({ pid }) => pid);
    for (const { name, process } of this.children)
      if (name === REAPER && process.connected) process.send(pids, () => {});
    this.onChange();
  }
}
