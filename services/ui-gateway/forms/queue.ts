import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { FormAnswer } from '../../../lib/model/api.ts';
import { LimitError } from '../../../lib/model/errors.ts';
import { fromFailure } from '../../../lib/rpc/methods.ts';
import { assetPath } from '../../../lib/wasm/assets.ts';
import type { Drawing } from './draw.ts';

const MAX_WAITING = 16;
const DRAWING_MS = 10_000;

let thread: Worker | undefined;
let queue: Promise<unknown> = Promise.resolve();
let waiting = 0;

export function drawInThread(drawing: Drawing): Promise<FormAnswer> {
  if (waiting >= MAX_WAITING) throw new LimitError(`${MAX_WAITING} forms are waiting to be drawn already. Try again.`);
  waiting++;
  const drawn = queue.then(() => drawNow(drawing));
  queue = drawn.catch(() => {}).then(() => waiting--);
  return drawn;
}

async function drawNow(drawing: Drawing): Promise<FormAnswer> {
  thread ??= new Worker(assetPath('node', 'form-thread.js'));
  thread.postMessage(drawing);
  const [{ answer, failure }] = await once(thread, 'message', { signal: AbortSignal.timeout(DRAWING_MS) }).catch(() => {
    void thread!.terminate();
    thread = undefined;
    throw new LimitError(`${drawing.name} did not draw its form within ${DRAWING_MS / 1000} s.`);
  });
  if (failure) throw fromFailure(failure);
  return answer;
}
