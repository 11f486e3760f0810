import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Launch } from './supervisor.ts';

/** Runs nats-server on loopback, with a fresh token. It takes a free port, and the same one again after a restart. */
export function launchNats(binary: string, folder: string): Launch {
  const token = randomBytes(24).toString('hex');
  // In a file, since every user can read a command line.
  const configuration = join(folder, 'nats.conf');
  writeFileSync(configuration, `authorization { token: "${token}" }\n`, { mode: 0o600 });
  let port = '-1';
  return (report) => {
    const parameters = ['-c', configuration, '-a', '127.0.0.1', '-p', port, '-js', '-sd', join(folder, 'nats')];
    const child = spawn(binary, parameters, { detached: true, stdio: ['ignore', 'ignore', 'pipe'] });
    createInterface(child.stderr).on('line', (line) => {
      port = /Listening for client connections on \S+:(\d+)/.exec(line)?.[1] ?? port;
      const [, level, message] = /\[(FTL|ERR)\] (.*)/.exec(line) ?? [];
      if (level) report(level === 'FTL' ? { failed: `NATS cannot run: ${message}.` } : { level: 'error', message });
      if (line.endsWith('Server is ready')) report({ ready: true, url: `nats://${token}@127.0.0.1:${port}` });
    });
    return child;
  };
}
