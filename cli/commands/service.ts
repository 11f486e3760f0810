import { join } from 'node:path';
import { type Bus, connectBus, waitForBus } from '../../lib/bus/bus.ts';
import { listOf, messageOf, UsageError } from '../../lib/model/errors.ts';
import { log, type Report, sendLogsTo } from '../../lib/service/log.ts';
import type { ServiceContext } from '../../lib/service/service.ts';
import type { Arguments, Command, Flag } from '../command.ts';
import { DATA_FLAG, dataFolderOf, DEFAULT_PORT } from '../stack/data-folder.ts';
import { loadFleet } from '../stack/fleet.ts';
import { HOST_FLAGS, hostOptionsOf } from '../stack/host-flags.ts';
import { stopSignal } from '../stack/signals.ts';

/** A service that cannot stop cleanly in this time, as when the bus is gone, just exits. Nothing is lost by that. */
const STOP_MS = 4000;

const rpcOf = (given: Arguments): { rpcHost: string } => ({ rpcHost: given.text('rpc-host') ?? '127.0.0.1' });

const SERVICES: Record<string, (context: ServiceContext, given: Arguments) => Promise<void>> = {
  decoder: async (context) => (await import('../../services/decoder/main.ts')).runDecoder(context, {}),
  history: async (context, given) =>
    (await import('../../services/history/main.ts')).runHistory(context, {
      ...rpcOf(given),
      clickhouse: given.text('clickhouse'),
      folder: join(dataFolderOf(given), 'clickhouse'),
    }),
  settings: async (context, given) =>
    (await import('../../services/settings/main.ts')).runSettings(context, rpcOf(given)),
  'ui-gateway': async (context, given) =>
    (await import('../../services/ui-gateway/main.ts')).runGateway(context, {
      port: given.integer('port', 0, 65_535) ?? DEFAULT_PORT,
      token: given.text('token'),
      nats: given.text('nats')!,
    }),
};

const NAMES = ['acquisition', ...Object.keys(SERVICES)];

const flags: Record<string, Flag> = {
  nats: { value: 'URL', help: 'The bus, as nats://TOKEN@HOST:4222' },
  data: DATA_FLAG,
  clickhouse: { value: 'URL', help: 'history: a ClickHouse server, in place of the embedded one' },
  'rpc-host': { value: 'ADDRESS', help: 'settings, history: where gRPC listens (127.0.0.1)' },
  port: { value: 'N', help: `ui-gateway: the HTTP port (${DEFAULT_PORT})` },
  token: { value: 'TOKEN', help: 'ui-gateway: what acquire --url must show' },
  fleet: { value: 'FLEET.yaml', help: 'acquisition: the devices to feed' },
  ...HOST_FLAGS,
  demo: { help: 'acquisition: also feed the simulated demo devices' },
};

export const command: Command = {
  operands: ['NAME'],
  flags,
  fromEnvironment: Object.keys(flags),
  examples: ['decoder --nats nats://127.0.0.1:4222'],

  async run(given) {
    const [name] = given.operands;
    if (!NAMES.includes(name)) throw new UsageError(`There is no service "${name}". Choose from: ${listOf(NAMES)}.`);
    const nats = given.required('nats', 'nats://127.0.0.1:4222');
    const signal = stopSignal();
    signal.addEventListener('abort', () => setTimeout(() => process.exit(0), STOP_MS));
    const isSupervised = process.send !== undefined;
    const report = (message: Report): Promise<unknown> => new Promise((resolve) => process.send!(message, resolve));
    if (isSupervised) sendLogsTo((level, message) => void report({ level, message }));
    const ready = (url?: string): void =>
      isSupervised ? void report({ ready: true, url }) : log('info', `${name} is ready${url ? ` at ${url}` : ''}`);
    try {
      const reach = (connecting: Promise<Bus>): Promise<Bus> =>
        connecting.then((bus) => (void bus.nats.closed().then(onClosed), bus));
      if (name === 'acquisition') {
        const { runAcquisition } = await import('../../services/acquisition/main.ts');
        const options = { fleet: await loadFleet(given.text('fleet'), given.isSet('demo')), ...hostOptionsOf(given) };
        await runAcquisition({ bus: reach(waitForBus(nats, `tapline ${name}`, signal)), signal, ready }, options);
      } else await SERVICES[name]({ bus: await reach(connectBus(nats, `tapline ${name}`)), signal, ready }, given);
    } catch (error) {
      if (!isSupervised) throw error;
      await report({ failed: messageOf(error) });
      process.exit(1);
    }
    process.exit(0);
  },
};

function onClosed(error: unknown): never {
  log('error', `The bus closed the connection: ${messageOf(error)}`);
  process.exit(1);
}
