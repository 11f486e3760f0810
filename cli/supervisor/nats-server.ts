import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Launch } from './supervisor.ts';

/** Runs nats-server on loopback. It keeps its token, and its port while that is free, so that feeders find it again. */
export async function launchNats(binary: string, folder: string): Promise<Launch> {
  // In a file, since every user can read a command line.
  const configuration = join(folder, 'nats.conf');
  const [, oldPort, token = randomBytes(24).toString('hex')] =
    /^port: (-?\d+)\n.*token: "(\w+)"/.exec(existsSync(configuration) ? readFileSync(configuration, 'utf8') : '') ?? [];
  let port = oldPort && (await isFree(Number(oldPort))) ? oldPort : '-1';
  const save = (chosen: string): void =>
    writeFileSync(configuration, `port: ${chosen}\nauthorization { token: "${token}" }\n`, { mode: 0o600 });
  save(port);
  return (report) => {
    const parameters = ['-c', configuration, '-a', '127.0.0.1', '-js', '-sd', join(folder, 'nats')];
    const child = spawn(binary, parameters, { detached: true, stdio: ['ignore', 'ignore', 'pipe'] });
    createInterface(child.stderr).on('line', (line) => {
      const taken = /Listening for client connections on \S+:(\d+)/.exec(line)?.[1] ?? port;
      if (taken !== port) save((port = taken));
      const [, level, message] = /\[(FTL|ERR)\] (.*)/.exec(line) ?? [];
      if (level) report(level === 'FTL' ? { failed: `NATS cannot run: ${message}.` } : { level: 'error', message });
      if (line.endsWith('Server is ready')) report({ ready: true, url: `nats://${token}@127.0.0.1:${port}` });
    });
    return child;
  };
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer().on('error', () => resolve(false));
    if (port > 0) probe.listen(port, '127.0.0.1', () => probe.close(() => resolve(true)));
    else resolve(false);
  });
}
