import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpathSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '../model/errors.ts';

type Unlock = () => Promise<unknown>;

/**
 * Takes a lock that ends with this process, however that ends, or with the result. Undefined if another has it.
 * Node has no `flock`, so the lock is a listening local socket.
 */
export async function tryLock(folder: string, purpose: string): Promise<Unlock | undefined> {
  const name = `tapline-${purpose}-${createHash('sha256').update(realpathSync(folder)).digest('hex').slice(0, 20)}`;
  if (process.platform === 'linux') return listen(`\0${name}`);
  if (process.platform === 'win32') return listen(`\\\\.\\pipe\\${name}`);
  // Here the socket is a file, which outlives a killed owner.
  const path = join(tmpdir(), name);
  const unlock = await listen(path);
  if (unlock) return unlock;
  const probe = connect(path);
  const isHeld = await once(probe, 'connect').then(
    () => true,
    () => false,
  );
  probe.destroy();
  if (!isHeld) rmSync(path, { force: true });
  return isHeld ? undefined : listen(path);
}

async function listen(address: string): Promise<Unlock | undefined> {
  try {
    const server = createServer((socket) => socket.destroy());
    await once(server.listen(address).unref(), 'listening');
    return () => once(server.close(), 'close');
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE') return undefined;
    throw error;
  }
}
