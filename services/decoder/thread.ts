// The entry point of a decode thread. It runs the epochs of several jobs, one request at a time.
import { parentPort } from 'node:worker_threads';
import { messageOf } from '../../lib/model/errors.ts';
import { EpochRun } from './epoch-run.ts';
import type { Request, Response, RunSetup } from './protocol.ts';

const runs = new Map<number, EpochRun>();

async function perform({ run, operation, argument }: Request): Promise<unknown> {
  if (operation === 'open') return void runs.set(run, await EpochRun.open(argument as RunSetup));
  if (operation === 'close') return void runs.delete(run);
  return runs.get(run)![operation](argument as never);
}

parentPort!.on('message', async (request: Request) => {
  const { call } = request;
  const response: Response = await perform(request).then(
    (result) => ({ call, result }),
    (error) => ({ call, error: messageOf(error) }),
  );
  parentPort!.postMessage(response);
});
