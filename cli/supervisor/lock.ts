import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpathSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '../../lib/model/errors.ts';

/**
 * Takes a lock that lasts as long as this process, however it ends. False if another process has it.
 * Node has no `flock`, so the lock is a listening local socket.
 */
export async function tryLock(folder: string, purpose: string): Promise<boolean> {
  const name = `tapline-${purpose}-${createHash('sha256').update(realpathSync(folder)).digest('hex').slice(0, 20)}`;
  if (process.platform === 'linux') return listen(`\0${name}`);
  if (process.platform === 'win32') return listen(`\\\\.\\pipe\\${name}`);
  // Here the socket is a file, which outlives a killed owner.
  const path = join(tmpdir(), name);
  if (await listen(path)) return true;
  const probe = connect(path);
  const isHeld = await once(probe, 'connect').then(
    () => true,
    () => false,
  );
  probe.destroy();
  if (!isHeld) rmSync(path, { force: true });
  return !isHeld && listen(path);
}

async function listen(address: string): Promise<boolean> {
  try {
    await once(
      createServer((socket) => socket.destroy())
        .listen(address)
        .unref(),
      'listening',
    );
    return true;
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE') return false;
    throw error;
  }
}
