import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');

/** Runs npm in the project, and exits if it fails. Standard output is kept for the command that follows. */
export function npm(...parameters) {
  const options = { cwd: root, stdio: ['ignore', 2, 2], shell: process.platform === 'win32' };
  const { status } = spawnSync('npm', parameters, options);
  if (status !== 0) process.exit(status ?? 1);
}
