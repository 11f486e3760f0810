// A small process that outlives `tapline up` just long enough to end its children, since a process that gets SIGKILL
// cannot. It holds a lock meanwhile, so that the next `up` waits until they are gone.
import { setTimeout } from 'node:timers/promises';
import { tryLock } from '../../lib/service/lock.ts';

const GRACE_MS = 1000;
let pids: number[] = [];

/** Returns those that were still there. */
function signalAll(signal: NodeJS.Signals | 0): number[] {
  return pids.filter((pid) => {
    try {
      return process.kill(pid, signal);
    } catch {
      return false;
    }
  });
}

process.on('message', (current: number[]) => (pids = current));
process.on('disconnect', async () => {
  const deadline = performance.now() + GRACE_MS;
  for (pids = signalAll('SIGTERM'); pids.length > 0 && performance.now() < deadline; pids = signalAll(0))
    await setTimeout(20);
  if (signalAll('SIGKILL').length > 0) await setTimeout(100);
  process.exit(0);
});
while (!(await tryLock(process.argv[2], 'children'))) await setTimeout(50);
process.send!({ ready: true }, () => {});
