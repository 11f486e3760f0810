// The entry point of the thread in which users' scripts draw their forms, so that a slow one holds up no request.
import { parentPort } from 'node:worker_threads';
import { toFailure } from '../../../lib/rpc/methods.ts';
import { draw, type Drawing } from './draw.ts';

parentPort!.on('message', (drawing: Drawing) =>
  draw(drawing).then(
    (answer) => parentPort!.postMessage({ answer }),
    (error) => parentPort!.postMessage({ failure: toFailure(error) }),
  ),
);
