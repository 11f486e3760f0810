import { Worker } from 'node:worker_threads';
import { messageOf } from '../../lib/model/errors.ts';
import { assetPath } from '../../lib/wasm/assets.ts';
import type { Operations, Request, Response } from './protocol.ts';

/** A thread for each job would cost 10 MB apiece. Jobs that share one take turns, which the work limits bound. */
const MAX_THREADS = 3;

/** One epoch's decoder in a thread. */
export type RemoteRun = {
  [Name in keyof Operations]: (...argument: Parameters<Operations[Name]>) => Promise<ReturnType<Operations[Name]>>;
};

class DecodeThread {
  runs = 0;
  failure: Error | undefined;
  readonly worker = new Worker(assetPath('node', 'decode-thread.js'), {
    resourceLimits: { maxOldGenerationSizeMb: 2048 },
  });
  private readonly calls = new Map<number, (response: Response) => void>();
  private lastCall = 0;

  constructor() {
    this.worker.on('message', (response: Response) => this.calls.get(response.call)!(response));
    this.worker.on('error', (error) => this.fail(error));
    this.worker.on('exit', () => this.fail('it ended'));
  }

  call(request: Omit<Request, 'call'>): Promise<unknown> {
    if (this.failure) return Promise.reject(this.failure);
    const call = ++this.lastCall;
    this.worker.postMessage({ ...request, call });
    return new Promise((resolve, reject) =>
      this.calls.set(call, (response) => {
        this.calls.delete(call);
        if ('error' in response) reject(new Error(response.error));
        else resolve(response.result);
      }),
    );
  }

  private fail(cause: unknown): void {
    this.failure ??= new Error(`Its thread failed: ${messageOf(cause)}.`);
    for (const [call, settle] of this.calls) settle({ call, error: this.failure.message });
  }
}

/** The threads in which a worker decodes, so that its own stays free to renew leases. */
export class Threads {
  private threads: DecodeThread[] = [];
  private lastRun = 0;

  /** Reserves a place in the thread that has the fewest runs. */
  allot(): RemoteRun {
    this.threads = this.threads.filter(({ failure }) => !failure).sort((a, b) => a.runs - b.runs);
    if (this.threads.length < MAX_THREADS && this.threads[0]?.runs !== 0) this.threads.unshift(new DecodeThread());
    const [thread, run] = [this.threads[0], ++this.lastRun];
    thread.runs++;
    const remote =
      (operation: keyof Operations) =>
      (argument?: unknown): Promise<never> =>
        thread.call({ run, operation, argument }) as Promise<never>;
    const close = async (): Promise<void> => {
      thread.runs--;
      await remote('close')().catch(() => {});
    };
    return { open: remote('open'), push: remote('push'), finish: remote('finish'), save: remote('save'), close };
  }

  async stop(): Promise<void> {
    await Promise.all(this.threads.map(({ worker }) => worker.terminate()));
  }
}
