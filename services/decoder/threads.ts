import { Worker } from 'node:worker_threads';
import { messageOf } from '../../lib/model/errors.ts';
import { assetPath } from '../../lib/wasm/assets.ts';
import type { Operations, Request, Response } from './protocol.ts';

/** Jobs begin in the light lane's thread. One that proves heavy moves to the other, where it delays only its like. */
export type Lane = 'light' | 'heavy';

/** The work limits stop a decoder long before this. It is the last resort, for one that crawls. */
const STUCK_SECONDS: Record<Lane, number> = { light: 10, heavy: 60 };

/** The job itself is at fault, and not the bus or a neighbour in its thread. */
export class JobFault extends Error {}

/** One epoch in a thread. */
export type RemoteRun = {
  [Name in keyof Operations]: (
    ...argument: Parameters<Operations[Name]>
  ) => Promise<Awaited<ReturnType<Operations[Name]>>>;
};

class DecodeThread {
  hasFailed = false;
  /** The call that the thread is busy with, so that if it gets stuck the right job is blamed. */
  private readonly current = new Float64Array(new SharedArrayBuffer(8));
  readonly worker = new Worker(assetPath('node', 'decode-thread.js'), {
    workerData: this.current,
    resourceLimits: { maxOldGenerationSizeMb: 2048 },
  });
  private readonly calls = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  private readonly watchdog: NodeJS.Timeout;
  private readonly unsent: Request[] = [];
  private lastCall = 0;
  /** Counted in ticks, so that a freeze of the whole process is not taken for one of the thread. */
  private silentSeconds = 0;

  constructor(stuckSeconds: number) {
    this.worker.on('message', (responses: Response[]) => responses.forEach((response) => this.settle(response)));
    this.worker.on('error', (error) => this.fail(`it crashed its thread: ${messageOf(error)}`));
    this.worker.on('exit', () => this.fail('its thread ended'));
    this.watchdog = setInterval(() => {
      if (this.calls.size > 0 && ++this.silentSeconds > stuckSeconds)
        this.fail(`it took more than ${stuckSeconds} s for one turn`);
    }, 1000);
  }

  call(request: Omit<Request, 'call'>): Promise<unknown> {
    if (this.hasFailed) return Promise.reject(new Error('Another job ended its thread.'));
    const call = ++this.lastCall;
    // Waking a thread costs more than a small block does, so a turn's requests go together.
    if (this.unsent.push({ ...request, call }) === 1) setImmediate(() => this.send());
    return new Promise((resolve, reject) => this.calls.set(call, { resolve, reject }));
  }

  private send(): void {
    this.worker.postMessage(this.unsent.splice(0));
  }

  private settle(response: Response): void {
    const caller = this.calls.get(response.call);
    this.calls.delete(response.call);
    this.silentSeconds = 0;
    if ('error' in response) caller?.reject(new JobFault(response.error));
    else caller?.resolve(response.result);
  }

  private fail(cause: string): void {
    this.hasFailed = true;
    clearInterval(this.watchdog);
    void this.worker.terminate();
    for (const [call, { reject }] of this.calls)
      reject(call === this.current[0] ? new JobFault(cause) : new Error('Another job ended its thread.'));
    this.calls.clear();
  }
}

/** The threads in which a worker decodes, so that its own stays free to renew leases. */
export class Threads {
  private readonly threads = new Map<Lane, DecodeThread>();
  private lastRun = 0;

  allot(lane: Lane): RemoteRun {
    if (this.threads.get(lane)?.hasFailed ?? true) this.threads.set(lane, new DecodeThread(STUCK_SECONDS[lane]));
    const [thread, run] = [this.threads.get(lane)!, ++this.lastRun];
    const remote =
      (operation: keyof Operations) =>
      (argument?: unknown): Promise<never> =>
        thread.call({ run, operation, argument }) as Promise<never>;
    const close = (): Promise<void> => remote('close')().catch(() => {});
    return { open: remote('open'), push: remote('push'), finish: remote('finish'), save: remote('save'), close };
  }

  async stop(): Promise<void> {
    await Promise.all([...this.threads.values()].map(({ worker }) => worker.terminate()));
  }
}
