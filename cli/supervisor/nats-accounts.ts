import { join } from 'node:path';
import { deviceSubject, hostSubjectsOf } from '../../lib/bus/subjects.ts';
import { HOST_PREFIX } from '../../lib/bus/uplink.ts';
import type { Credentials } from '../stack/credentials.ts';
import { writePrivateFile } from '../stack/data-folder.ts';

export const ACCOUNTS_FILE = 'nats-accounts.conf';
/** The name of the stack's own account, and of its user. */
export const STACK_ACCOUNT = 'tapline';

/**
 * Each host has an account of its own, into which only its devices' subjects are brought. Permissions alone would not
 * do: a client may name any subject for a reply, and could so have the server write there.
 */
export function writeAccounts(folder: string, { nats, hosts }: Credentials): void {
  const hostAccounts = hosts.map(({ name, password, devices }) => {
    const subjects = devices.flatMap((device) => hostSubjectsOf(device));
    const permissions = { publish: { allow: subjects }, allow_responses: true };
    const account = {
      users: [{ user: HOST_PREFIX + name, password, permissions }],
      imports: subjects.map((subject) => ({ service: { account: STACK_ACCOUNT, subject } })),
      exports: devices.map((device) => ({ service: deviceSubject('control', device), accounts: [STACK_ACCOUNT] })),
    };
    return [HOST_PREFIX + name, account];
  });
  const stack = {
    jetstream: 'enabled',
    users: [{ user: STACK_ACCOUNT, password: nats.password }],
    exports: hostSubjectsOf().map((service) => ({ service })),
    imports: hosts.flatMap(({ name, devices }) =>
      devices.map((device) => ({
        service: { account: HOST_PREFIX + name, subject: deviceSubject('control', device) },
      })),
    ),
  };
  const accounts = { [STACK_ACCOUNT]: stack, ...Object.fromEntries(hostAccounts) };
  writePrivateFile(join(folder, ACCOUNTS_FILE), `accounts: ${JSON.stringify(accounts, null, 2)}\n`);
}
