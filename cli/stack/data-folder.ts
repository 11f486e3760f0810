import { readFileSync, renameSync, statfsSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { ProcessInfo, Role } from '../../lib/model/api.ts';
import { codeOf, fileError } from '../../lib/model/errors.ts';
import type { TlsFiles } from '../../lib/service/tls.ts';
import type { Arguments, Flag } from '../command.ts';

export const DEFAULT_PORT = 7420;
export const DATA_FLAG: Flag = { value: 'DIR', help: "The stack's data folder (~/.local/share/tapline)" };

/** What `up` leaves in the data folder while it runs, for other commands to find it by. Only its owner can read it. */
export interface StackFile {
  version: 1;
  pid: number;
  url: string;
  nats: string;
  tokens: Record<Role, string>;
  tls: TlsFiles;
  /** Whether it listens beyond loopback. */
  isOpen: boolean;
  processes: ProcessInfo[];
}

export function dataFolderOf(given: Arguments): string {
  return resolve(
    given.text('data') ?? join(process.env.XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'tapline'),
  );
}

export function stackFilePath(folder: string): string {
  return join(folder, 'stack.json');
}

/** Whole or not at all, and for its owner alone. */
export function writePrivateFile(path: string, text: string): void {
  try {
    writeFileSync(`${path}.new`, text, { mode: 0o600, flush: true });
    renameSync(`${path}.new`, path);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

export function freeBytes(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize;
}

/** Undefined unless the `up` that wrote it still runs. */
export function readStackFile(folder: string): StackFile | undefined {
  try {
    const stack: StackFile = JSON.parse(readFileSync(stackFilePath(folder), 'utf8'));
    process.kill(stack.pid, 0);
    return stack;
  } catch (error) {
    if (codeOf(error) === 'EACCES') throw fileError('read', stackFilePath(folder), error);
    return undefined;
  }
}
