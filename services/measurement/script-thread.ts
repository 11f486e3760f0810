import { Worker } from 'node:worker_threads';
import { codeOf, messageOf, TaplineError } from '../../lib/model/errors.ts';
import { assetPath } from '../../lib/wasm/assets.ts';
import { type Handlers, Peer, type ServiceCalls, type ThreadCalls } from './protocol.ts';
import { Ring } from './ring.ts';

const HEAP_MEGABYTES = 1024;
const WATCH_MS = 250;

/** The thread was ended by force. */
export class KilledError extends TaplineError {}

/** The service's end of a script's thread. */
export class ScriptThread extends Peer<ThreadCalls> {
  readonly ring: Ring;
  /** It is killed after this long with no sign of life. */
  stallSeconds = 15;
  private readonly worker: Worker;

  constructor(handlers: Partial<Handlers<ServiceCalls>> = {}) {
    const ring = new Ring();
    const worker = new Worker(assetPath('node', 'measurement-thread.js'), {
      workerData: ring.memory,
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MEGABYTES },
    });
    super(worker, handlers);
    [this.ring, this.worker] = [ring, worker];
    // Ticks are counted, and not time, so that a service that was itself held up blames no script.
    let [pulse, silentMs] = [0, 0];
    const watching = setInterval(() => {
      [pulse, silentMs] = [ring.pulse, ring.pulse === pulse ? silentMs + WATCH_MS : 0];
      if (silentMs > 1000 * this.stallSeconds)
        void this.stop(
          new KilledError(`It neither awaited nor reported anything for ${this.stallSeconds} s, and was killed.`),
        );
    }, WATCH_MS);
    worker.on('error', (error) =>
      this.end(
        new TaplineError(
          codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY'
            ? `It used more than ${HEAP_MEGABYTES} MB of memory.`
            : messageOf(error),
        ),
      ),
    );
    worker.on(
      'exit',
      (code) => (clearInterval(watching), this.end(new TaplineError(`It called process.exit(${code}).`))),
    );
  }

  /** A thread that is stuck in native code cannot be ended, and is not waited for. */
  async stop(reason: Error = new TaplineError('The run has ended.')): Promise<void> {
    this.end(reason);
    await Promise.race([this.worker.terminate(), new Promise((resolve) => setTimeout(resolve, 1000))]);
  }
}
