import { randomBytes } from 'node:crypto';
import { accessSync, constants, mkdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileError, messageOf, TaplineError } from '../../lib/model/errors.ts';
import { tryLock } from '../../lib/service/lock.ts';
import { untilAborted } from '../../lib/service/service.ts';
import { packageRoot } from '../../lib/wasm/assets.ts';
import { type Arguments, type Command, environmentName, type Flag } from '../command.ts';
import { printLine, warn } from '../output/terminal.ts';
import {
  DATA_FLAG,
  dataFolderOf,
  DEFAULT_PORT,
  readStackFile,
  type StackFile,
  stackFilePath,
  writeStackFile,
} from '../stack/data-folder.ts';
import { loadFleet } from '../stack/fleet.ts';
import { HOST_FLAGS, hostOptionsOf } from '../stack/host-flags.ts';
import { stopSignal } from '../stack/signals.ts';
import { findNatsServer } from '../supervisor/nats-binary.ts';
import { launchNats } from '../supervisor/nats-server.ts';
import { launchNode, Supervisor } from '../supervisor/supervisor.ts';

const flags: Record<string, Flag> = {
  demo: { help: 'Add a fleet of simulated analyzers' },
  data: DATA_FLAG,
  port: { value: 'N', help: `The HTTP port; 0 for any free one (${DEFAULT_PORT})` },
  workers: { value: 'N', help: 'How many decoder workers (one for every two cores, up to 4)' },
  nats: { value: 'URL', help: 'A NATS server or cluster, in place of starting one' },
  'nats-server': { value: 'PATH', help: 'The nats-server program to start' },
  clickhouse: { value: 'URL', help: 'A ClickHouse server, in place of the embedded one' },
  ...HOST_FLAGS,
};

export const command: Command = {
  operands: ['[FLEET.yaml]'],
  flags,
  fromEnvironment: Object.keys(flags),
  examples: ['--demo', 'fleet.yaml --data /var/lib/tapline'],

  async run(given) {
    const plan = planOf(given);
    hostOptionsOf(given);
    await loadFleet(plan.fleet, plan.isDemo);
    await claimFolder(plan.folder);
    const stopped = untilAborted(stopSignal());
    let stack: Omit<StackFile, 'processes'> | undefined;
    const record = (): void => stack && writeStackFile(plan.folder, { ...stack, processes: supervisor.processes });
    const supervisor: Supervisor = new Supervisor(() => {
      try {
        record();
      } catch (error) {
        warn(`Cannot update ${stackFilePath(plan.folder)}: ${messageOf(error)}`);
      }
    });
    try {
      stack = (await Promise.race([startAll(supervisor, plan, given), stopped])) ?? undefined;
      record();
      if (stack) printLine(`Tapline is ready at ${stack.url}`);
      await stopped;
    } finally {
      stack = undefined;
      rmSync(stackFilePath(plan.folder), { force: true });
      // In the order that data flows, so that each can finish its work.
      await supervisor.stop(['acquisition', 'ui-gateway'], ['decoder'], ['history', 'settings']);
    }
    process.exit(0);
  },
};

interface Plan {
  folder: string;
  fleet: string | undefined;
  isDemo: boolean;
  port: number;
  workers: number;
}

function planOf(given: Arguments): Plan {
  return {
    folder: dataFolderOf(given),
    fleet: given.operands[0] ?? process.env.TAPLINE_FLEET,
    isDemo: given.isSet('demo'),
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
  const [binary] = await Promise.all([
    given.text('nats') ? '' : findNatsServer(given.text('nats-server')),
    supervisor.startReaper(plan.folder),
  ]);
  const nats = given.text('nats') ?? (await supervisor.start('nats', await launchNats(binary, plan.folder)))!;
  const token = process.env.TAPLINE_TOKEN || randomBytes(24).toString('hex');
  let { port } = plan;
  // Through the environment, since every user can read a command line.
  const environment = (): NodeJS.ProcessEnv => ({
    ...process.env,
    TAPLINE_NATS: nats,
    TAPLINE_TOKEN: token,
    TAPLINE_DATA: plan.folder,
    TAPLINE_PORT: String(port),
    TAPLINE_CLICKHOUSE: given.text('clickhouse'),
    TAPLINE_FLEET: plan.fleet,
    TAPLINE_DEMO: String(plan.isDemo),
    ...Object.fromEntries(Object.keys(HOST_FLAGS).map((flag) => [environmentName(flag), given.text(flag)])),
  });
  const start = (name: string): Promise<string | undefined> =>
    supervisor.start(name, launchNode(join(packageRoot, 'cli', 'tapline.cjs'), ['service', name], environment));
  const [url] = await Promise.all(
    ['ui-gateway', 'settings', 'history', 'acquisition', ...Array(plan.workers).fill('decoder')].map(start),
  );
  port = Number(new URL(url!).port || 80);
  return { version: 1, pid: process.pid, url: url!, nats, token };
}
