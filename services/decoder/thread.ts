// The entry point of a decode thread. It runs the epochs of many jobs, one request at a time.
import { parentPort } from 'node:worker_threads';
import { messageOf } from '../../lib/model/errors.ts';
import { BlockRun } from './block-run.ts';
import type { Request, Response, Run, RunSetup } from './protocol.ts';
import { RuleRun } from './rule-run.ts';

const runs = new Map<number, Run>();
let queue = Promise.resolve();

async function perform({ run, operation, argument }: Request): Promise<unknown> {
  if (operation === 'close') return void runs.delete(run);
  if (operation !== 'open') return runs.get(run)![operation](argument as never);
  const setup = argument as RunSetup;
  return void runs.set(run, setup.input === 'records' ? new RuleRun(setup) : await BlockRun.open(setup));
}

parentPort!.on('message', (request: Request) => {
  const { call } = request;
  const answer = (response: Response): void => parentPort!.postMessage(response);
  // In order, so that if the thread gets stuck, the oldest open call is the one to blame.
  queue = queue
    .then(() => perform(request))
    .then(
      (result) => answer({ call, result }),
      (error) => answer({ call, error: messageOf(error) }),
    );
});
