import { spawn } from 'node:child_process';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { hostAndPort } from '../../lib/service/monitor.ts';
import { loadTls, type TlsFiles } from '../../lib/service/tls.ts';
import { readCredentials, writeCredentials } from '../stack/credentials.ts';
import { freeBytes, writePrivateFile } from '../stack/data-folder.ts';
import { ACCOUNTS_FILE, STACK_ACCOUNT, writeAccounts } from './nats-accounts.ts';
import type { Launch } from './supervisor.ts';

/** After a full disk, the server is started again once this much is free. */
const ROOM_BYTES = 32 << 20;

export interface NatsOptions {
  host?: string;
  /** By default the one that it had last time, if that is free. */
  port?: number;
  tls?: TlsFiles;
}

export async function launchNats(binary: string, folder: string, options: NatsOptions = {}): Promise<Launch> {
  const { host = '127.0.0.1', tls = {} } = options;
  const credentials = readCredentials(folder);
  const { password, port: lastPort } = credentials.nats;
  let port = options.port ?? (lastPort && (await isFree(host, lastPort)) ? lastPort : 0);
  const configuration = join(folder, 'nats.conf');
  const save = (): void => {
    // Left to itself it would take a share of the disk that is free at its start, and refuse streams that it has.
    const settings = {
      host,
      port: port || -1,
      jetstream: { store_dir: join(folder, 'nats'), max_file_store: 2 ** 50 },
    };
    const secure = tls.cert && { tls: { cert_file: resolve(tls.cert), key_file: resolve(tls.key!) } };
    const lines = Object.entries({ ...settings, ...secure }).map(
      ([name, value]) => `${name}: ${JSON.stringify(value, null, 2)}\n`,
    );
    writePrivateFile(configuration, `${lines.join('')}include ${ACCOUNTS_FILE}\n`);
  };
  const address = (): string => hostAndPort(host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host, port);
  const { name } = loadTls(tls);
  const url = (): string =>
    `${name ? 'tls' : 'nats'}://${STACK_ACCOUNT}:${password}@${address()}${name ? `?name=${name}` : ''}`;
  writeAccounts(folder, credentials);
  save();

  return (report) => {
    const child = spawn(binary, ['-c', configuration], { detached: true, stdio: ['ignore', 'ignore', 'pipe'] });
    let watching: NodeJS.Timeout | undefined;
    child.on('close', () => clearInterval(watching));
    createInterface(child.stderr).on('line', (line) => {
      const taken = Number(/Listening for client connections on \S+:(\d+)/.exec(line)?.[1] ?? port);
      if (taken !== port) {
        port = taken;
        save();
        writeCredentials(folder, { ...readCredentials(folder), nats: { password, port } });
      }
      const [, level, message] = /\[(FTL|ERR)\] (.*)/.exec(line) ?? /^(nats-server): (.*)/.exec(line) ?? [];
      if (/no space left|out of (\w+ )?(space|resources)/i.test(line)) {
        if (!watching)
          report({
            level: 'error',
            message: `The disk of ${folder} is full, and the bus takes no data until space is freed.`,
          });
        // A stream that has failed to write stays shut until the server starts again.
        watching ??= setInterval(() => freeBytes(folder) > ROOM_BYTES && child.kill(), 1000);
      } else if (level && !watching)
        report(level === 'ERR' ? { level: 'error', message } : { failed: `NATS cannot run: ${message}.` });
      if (line.endsWith('Server is ready')) report({ ready: true, url: url() });
    });
    return child;
  };
}

function isFree(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer().on('error', () => resolve(false));
    probe.listen(port, host, () => probe.close(() => resolve(true)));
  });
}
