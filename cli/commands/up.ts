import { accessSync, constants, mkdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { fileError, messageOf, TaplineError } from '../../lib/model/errors.ts';
import { isLoopback } from '../../lib/service/access.ts';
import { tryLock } from '../../lib/service/lock.ts';
import { writeJsonLog } from '../../lib/service/log.ts';
import { untilAborted } from '../../lib/service/service.ts';
import { loadTls, type TlsFiles } from '../../lib/service/tls.ts';
import { packageRoot } from '../../lib/wasm/assets.ts';
import { type Arguments, type Command, environmentName, type Flag } from '../command.ts';
import { printLine, warn } from '../output/terminal.ts';
import { readCredentials } from '../stack/credentials.ts';
import {
  dataFolderOf,
  DEFAULT_PORT,
  readStackFile,
  type StackFile,
  stackFilePath,
  writePrivateFile,
} from '../stack/data-folder.ts';
import { loadFleet } from '../stack/fleet.ts';
import { hostOptionsOf } from '../stack/host-flags.ts';
import { accessOf, busLimitsOf, LOOPBACK, SERVICE_FLAGS, tlsFilesOf, webhooksOf } from '../stack/service-flags.ts';
import { stopSignal } from '../stack/signals.ts';
import { findNatsServer } from '../supervisor/nats-binary.ts';
import { launchNats } from '../supervisor/nats-server.ts';
import { launchNode, Supervisor } from '../supervisor/supervisor.ts';

const flags: Record<string, Flag> = {
  ...SERVICE_FLAGS,
  workers: { value: 'N', help: 'How many decoder workers (one for every two cores, up to 4)' },
  'nats-server': { value: 'PATH', help: 'The nats-server program to start' },
  'nats-port': { value: 'N', help: "That server's port (the one it had last time)" },
  log: { value: 'text|json', help: 'How to write what the services log (text)' },
};

export const command: Command = {
  operands: ['[FLEET.yaml]'],
  flags,
  fromEnvironment: Object.keys(flags),
  examples: ['--demo', 'fleet.yaml --data /var/lib/tapline'],

  async run(given) {
    const plan = planOf(given);
    // Every mistake is found before anything starts.
    for (const check of [hostOptionsOf, busLimitsOf]) check(given);
    webhooksOf(given, await loadFleet(plan.fleet, given.isSet('demo')));
    const [{ needsLogin }, { identity }] = [accessOf(given, plan.host), loadTls(plan.tls)];
    const isJson = given.choice('log', ['text', 'json']) === 'json';
    await claimFolder(plan.folder);
    const stopped = untilAborted(stopSignal());
    let stack: Omit<StackFile, 'processes'> | undefined;
    const record = (): void =>
      stack &&
      writePrivateFile(stackFilePath(plan.folder), JSON.stringify({ ...stack, processes: supervisor.processes }));
    const supervisor: Supervisor = new Supervisor(
      () => {
        try {
          record();
        } catch (error) {
          warn(messageOf(error));
        }
      },
      isJson ? writeJsonLog : ({ message }, name) => warn(`${name}: ${message}`),
    );
    try {
      stack = (await Promise.race([startAll(supervisor, plan, given), stopped])) ?? undefined;
      record();
      if (stack) printLine(`Tapline is ready at ${stack.url}`);
      if (stack && needsLogin && !isJson) warn('To log in, take a token from: tapline access');
      if (stack?.isOpen && !identity && !isJson)
        warn('Tokens and data cross the network unencrypted. --tls-cert and --tls-key turn on TLS.');
      await stopped;
    } finally {
      stack = undefined;
      rmSync(stackFilePath(plan.folder), { force: true });
      // In the order that data flows, so that each can finish its work.
      await supervisor.stop(['measurement'], ['acquisition', 'ui-gateway'], ['decoder'], ['history', 'settings']);
    }
    process.exit(0);
  },
};

interface Plan {
  folder: string;
  fleet: string | undefined;
  host: string;
  tls: TlsFiles;
  port: number;
  workers: number;
}

function planOf(given: Arguments): Plan {
  return {
    folder: dataFolderOf(given),
    fleet: given.operands[0] ?? process.env.TAPLINE_FLEET,
    host: given.text('listen') ?? LOOPBACK,
    tls: Object.fromEntries(Object.entries(tlsFilesOf(given)).map(([name, path]) => [name, path && resolve(path)])),
    port: given.integer('port', 0, 65_535) ?? DEFAULT_PORT,
    workers: given.integer('workers', 1, 64) ?? Math.min(4, Math.ceil(availableParallelism() / 2)),
  };
}

async function claimFolder(folder: string): Promise<void> {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw fileError('keep data in', folder, error);
  }
  if (await tryLock(folder, 'up')) return;
  const other = readStackFile(folder);
  throw new TaplineError(
    `Tapline already runs on ${folder}${other ? `, at ${other.url} (process ${other.pid})` : ''}. Stop it, or choose another folder with --data.`,
  );
}

async function startAll(supervisor: Supervisor, plan: Plan, given: Arguments): Promise<Omit<StackFile, 'processes'>> {
  const { folder, host, tls } = plan;
  const [binary] = await Promise.all([
    given.text('nats') ? '' : findNatsServer(given.text('nats-server')),
    supervisor.startReaper(folder),
  ]);
  const embedded = { host, port: given.integer('nats-port', 1, 65_535), tls };
  const nats = given.text('nats') ?? (await supervisor.start('nats', await launchNats(binary, folder, embedded)))!;
  const { editor, viewer } = readCredentials(folder).tokens;
  const tokens = { viewer: given.text('viewer-token') ?? viewer, editor: given.text('token') ?? editor };
  let { port } = plan;
  // Through the environment, since every user can read a command line.
  const environment = (): NodeJS.ProcessEnv => ({
    ...process.env,
    ...Object.fromEntries(Object.keys(SERVICE_FLAGS).map((flag) => [environmentName(flag), given.text(flag)])),
    TAPLINE_NATS: nats,
    TAPLINE_TOKEN: tokens.editor,
    TAPLINE_VIEWER_TOKEN: tokens.viewer,
    TAPLINE_DATA: folder,
    TAPLINE_PORT: String(port),
    TAPLINE_FLEET: plan.fleet,
    TAPLINE_MONITOR_PORT: undefined,
  });
  const start = (name: string): Promise<string | undefined> =>
    supervisor.start(name, launchNode(join(packageRoot, 'cli', 'tapline.cjs'), ['service', name], environment));
  const [url] = await Promise.all(
    ['ui-gateway', 'settings', 'history', 'acquisition', 'measurement', ...Array(plan.workers).fill('decoder')].map(
      start,
    ),
  );
  port = Number(/:(\d+)$/.exec(url!)![1]);
  return { version: 1, pid: process.pid, url: url!, nats, tokens, tls, isOpen: !isLoopback(host) };
}
