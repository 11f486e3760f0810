import { mkdirSync } from 'node:fs';
import { hostname } from 'node:os';
import { HOST_PREFIX } from '../../lib/bus/uplink.ts';
import { ConflictError, listOf, NotFoundError, UsageError } from '../../lib/model/errors.ts';
import { checkName } from '../../lib/model/names.ts';
import { newSecret } from '../../lib/service/access.ts';
import { sleep } from '../../lib/service/waiting.ts';
import type { Command } from '../command.ts';
import { printLine, printTable, warn } from '../output/terminal.ts';
import { type Credentials, newTokens, readCredentials, writeCredentials } from '../stack/credentials.ts';
import { DATA_FLAG, dataFolderOf, readStackFile, type StackFile } from '../stack/data-folder.ts';
import { ACCOUNTS_FILE, writeAccounts } from '../supervisor/nats-accounts.ts';

const RELOAD_MS = 300;
const USAGE = 'Write: tapline access [show | grant HOST DEVICE,… | revoke HOST | renew].';

export const command: Command = {
  operands: ['[show|grant|revoke|renew]', '[HOST]', '[DEVICE,…]'],
  flags: { data: DATA_FLAG },
  fromEnvironment: ['data'],
  examples: ['', 'grant pi-4 chamber,oven', 'revoke pi-4', 'renew'],

  async run(given) {
    const [action = 'show', ...rest] = given.operands;
    if (rest.length !== { show: 0, grant: 2, revoke: 1, renew: 0 }[action]) throw new UsageError(USAGE);
    const folder = dataFolderOf(given);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const [credentials, stack] = [readCredentials(folder), readStackFile(folder)];
    if (action === 'show') return show(credentials, stack);
    if (action === 'renew') {
      writeCredentials(folder, { ...credentials, tokens: newTokens() });
      return printLine('The tokens are new from the next start of tapline up.');
    }
    const name = checkName('host', rest[0]);
    const others = credentials.hosts.filter((host) => host.name !== name);
    const known = credentials.hosts.find((host) => host.name === name);
    if (action === 'revoke' && !known)
      throw new NotFoundError(`There is no host "${name}". Known: ${listOf(others.map((host) => host.name))}.`);
    const granted = action === 'grant' && {
      name,
      password: known?.password ?? newSecret(),
      devices: freeDevices(rest[1], others),
    };
    credentials.hosts = granted ? [...others, granted] : others;
    writeCredentials(folder, credentials);
    writeAccounts(folder, credentials);
    const server = stack?.processes.find((process) => process.name === 'nats');
    if (server) await reload(server.pid);
    else if (stack)
      warn(
        `This stack uses a NATS server of yours. Have it include ${ACCOUNTS_FILE} of the data folder, and reload it.`,
      );
    if (granted) printLine(addressFor(granted, credentials, stack));
  },
};

/** NATS connects a new account's subjects only at the reload after the one that creates it. */
async function reload(pid: number): Promise<void> {
  for (let turn = 0; turn < 3; turn++, await sleep(RELOAD_MS)) process.kill(pid, 'SIGHUP');
}

function freeDevices(list: string, others: Credentials['hosts']): string[] {
  return [...new Set(list.split(','))].map((device) => {
    const owner = others.find(({ devices }) => devices.includes(checkName('device', device)));
    if (owner)
      throw new ConflictError(
        `${device} belongs to the host ${owner.name}. Revoke that, or grant it its other devices.`,
      );
    return checkName('device', device);
  });
}

function addressFor(
  { name, password }: Credentials['hosts'][number],
  { nats }: Credentials,
  stack?: StackFile,
): string {
  const url = new URL(stack?.nats.split(',')[0] ?? `nats://${hostname()}:${nats.port ?? 4222}`);
  [url.username, url.password] = [HOST_PREFIX + name, password];
  if (stack?.isOpen && url.hostname === '127.0.0.1') url.hostname = hostname();
  else if (url.hostname === '127.0.0.1')
    warn('The bus listens only on this machine. For other hosts, start up with --listen.');
  return url.href;
}

function show({ tokens, hosts }: Credentials, stack?: StackFile): void {
  printTable([['Role', 'Token'], ...Object.entries(stack?.tokens ?? tokens)]);
  if (hosts.length === 0) return;
  printLine('');
  printTable([['Host', 'Devices'], ...hosts.map(({ name, devices }) => [name, devices.join(', ')])]);
}
