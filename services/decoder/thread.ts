// The entry point of a decode thread. It runs the epochs of many jobs, one request at a time.
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../lib/model/errors.ts';
import { BlockRun } from './block-run.ts';
import type { Request, Response, Run, RunSetup } from './protocol.ts';
import { RuleRun } from './rule-run.ts';

/** Answers wait this long at most for others to go with them. */
const GATHER_MS = 5;

const current: Float64Array = workerData;
const runs = new Map<number, Run>();
let queue = Promise.resolve();

async function perform({ run, operation, argument }: Request): Promise<unknown> {
  if (operation === 'close') return void runs.delete(run);
  if (operation !== 'open') return runs.get(run)![operation](argument as never);
  const setup = argument as RunSetup;
  return void runs.set(run, setup.input === 'records' ? new RuleRun(setup) : await BlockRun.open(setup));
}

async function performAll(requests: Request[]): Promise<void> {
  const responses: Response[] = [];
  let sentAt = performance.now();
  for (const request of requests) {
    const call = (current[0] = request.call);
    try {
      responses.push({ call, result: await perform(request) });
    } catch (error) {
      responses.push({ call, error: messageOf(error) });
    }
    if (request !== requests.at(-1) && performance.now() < sentAt + GATHER_MS) continue;
    parentPort!.postMessage(responses.splice(0));
    sentAt = performance.now();
  }
}

parentPort!.on('message', (requests: Request[]) => (queue = queue.then(() => performAll(requests))));
