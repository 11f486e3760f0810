import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { connectBus } from '../../lib/bus/bus.ts';
import { connectUplink, onceReachable, type Uplink } from '../../lib/bus/uplink.ts';
import { listOf, messageOf, UsageError } from '../../lib/model/errors.ts';
import { condition } from '../../lib/service/condition.ts';
import { log, type Report, sendLogsTo } from '../../lib/service/log.ts';
import { startMonitor } from '../../lib/service/monitor.ts';
import type { ServiceContext } from '../../lib/service/service.ts';
import { loadTls } from '../../lib/service/tls.ts';
import type { Arguments, Command, Flag } from '../command.ts';
import { dataFolderOf, DEFAULT_PORT } from '../stack/data-folder.ts';
import { loadFleet } from '../stack/fleet.ts';
import { hostOptionsOf } from '../stack/host-flags.ts';
import { accessOf, busLimitsOf, LOOPBACK, SERVICE_FLAGS, tlsFilesOf, webhooksOf } from '../stack/service-flags.ts';
import { stopSignal } from '../stack/signals.ts';

/** A service that cannot stop cleanly in this time, as when the bus is gone, just exits. Nothing is lost by that. */
const STOP_MS = 5000;

type Start = (context: ServiceContext) => Promise<void>;

const rpcOf = (given: Arguments): { rpcHost: string } => ({ rpcHost: given.text('rpc-host') ?? LOOPBACK });

/** Each checks its flags and loads its code before the bus is waited for. */
const SERVICES: Record<string, (given: Arguments) => Promise<Start>> = {
  async decoder() {
    const { runDecoder } = await import('../../services/decoder/main.ts');
    return (context) => runDecoder(context, {});
  },
  async history(given) {
    const { runHistory } = await import('../../services/history/main.ts');
    const webhooks = webhooksOf(given, await loadFleet(given.text('fleet'), false));
    const store = { clickhouse: given.text('clickhouse'), folder: join(dataFolderOf(given), 'clickhouse') };
    return (context) => runHistory(context, { ...rpcOf(given), ...store, webhooks });
  },
  async settings(given) {
    const { runSettings } = await import('../../services/settings/main.ts');
    return (context) => runSettings(context, rpcOf(given));
  },
  async measurement(given) {
    const { runMeasurements } = await import('../../services/measurement/main.ts');
    const own = { folder: join(dataFolderOf(given), 'measurements'), plugins: given.text('plugins') };
    return (context) => runMeasurements(context, { ...rpcOf(given), ...own });
  },
  async 'ui-gateway'(given) {
    const { runGateway } = await import('../../services/ui-gateway/main.ts');
    const [host, port] = [given.text('listen') ?? LOOPBACK, given.integer('port', 0, 65_535) ?? DEFAULT_PORT];
    const access = accessOf(given, host);
    if (access.needsLogin && !access.tokens.editor)
      throw new UsageError(
        'A gateway with a login needs tokens. Set TAPLINE_TOKEN, and for viewers TAPLINE_VIEWER_TOKEN.',
      );
    return (context) =>
      runGateway(context, {
        host,
        port,
        access,
        tls: context.tls,
        nats: given.text('nats')!,
        plugins: given.text('plugins'),
      });
  },
};

const NAMES = ['acquisition', ...Object.keys(SERVICES)];

const flags: Record<string, Flag> = {
  ...SERVICE_FLAGS,
  fleet: { value: 'FLEET.yaml', help: 'acquisition: the devices to feed; history: the webhooks' },
  'take-added': { help: 'acquisition: also host the devices that are added in the web app' },
  'rpc-host': { value: 'ADDRESS', help: 'Where gRPC listens, and others reach it (127.0.0.1)' },
  'monitor-host': { value: 'ADDRESS', help: 'Where /healthz, /readyz and /metrics are served (127.0.0.1)' },
  'monitor-port': { value: 'N', help: 'On which port (any free one; tapline status shows it)' },
};

export const command: Command = {
  operands: ['NAME'],
  flags,
  fromEnvironment: Object.keys(flags),
  examples: ['decoder --nats nats://127.0.0.1:4222'],

  async run(given) {
    const [name] = given.operands;
    if (!NAMES.includes(name)) throw new UsageError(`There is no service "${name}". Choose from: ${listOf(NAMES)}.`);
    Object.assign(condition, { service: name, restarts: Number(process.env.TAPLINE_RESTARTS ?? 0) });
    // A service makes many small objects, and waking threads to sweep them costs more than the sweeping.
    setFlagsFromString('--no-parallel-scavenge');
    const isSupervised = process.send !== undefined;
    const report = (message: Report): Promise<unknown> => new Promise((resolve) => process.send!(message, resolve));
    if (isSupervised) sendLogsTo((entry) => void report(entry));
    try {
      await runService(name, given, isSupervised, (url) => {
        condition.isReady = true;
        if (isSupervised) void report({ ready: true, url });
        else log('info', `${name} is ready${url ? ` at ${url}` : ''}`);
      });
    } catch (error) {
      if (!isSupervised) throw error;
      await report({ failed: messageOf(error) });
      process.exit(1);
    }
    process.exit(0);
  },
};

async function runService(
  name: string,
  given: Arguments,
  isSupervised: boolean,
  ready: ServiceContext['ready'],
): Promise<void> {
  const nats = given.required('nats', 'nats://127.0.0.1:4222');
  const [signal, tls, limits] = [stopSignal(), loadTls(tlsFilesOf(given)), busLimitsOf(given)];
  signal.addEventListener('abort', () => {
    condition.isReady = false;
    setTimeout(() => process.exit(0), STOP_MS);
  });
  const host = given.text('monitor-host') ?? LOOPBACK;
  await startMonitor({ host, port: given.integer('monitor-port', 0, 65_535) ?? 0, access: accessOf(given, host), tls });

  /** `up` has reached the bus already, and its user is waiting to hear of anything that is wrong with it. */
  async function reach<Link extends Uplink>(open: () => Promise<Link>): Promise<Link> {
    const link = await (isSupervised && condition.restarts === 0 ? open() : onceReachable(open, signal));
    void link.nats.closed().then((error) => {
      log('error', `The bus closed the connection: ${messageOf(error)}`);
      process.exit(1);
    });
    return link;
  }

  if (name !== 'acquisition') {
    const start = await SERVICES[name](given);
    return start({ bus: await reach(() => connectBus(nats, `tapline ${name}`, tls, limits)), tls, signal, ready });
  }
  const { runAcquisition } = await import('../../services/acquisition/main.ts');
  const fleet = await loadFleet(given.text('fleet'), given.isSet('demo'));
  // A host's own file must not take away what the stack's file declares.
  if (!isSupervised && Object.values(fleet.declared ?? {}).flat().length === 0) fleet.declared = undefined;
  const bus = reach(() => connectUplink(nats, `tapline ${name}`, tls));
  await runAcquisition(
    { bus, signal, ready },
    { fleet, takesAdded: isSupervised || given.isSet('take-added'), ...hostOptionsOf(given) },
  );
}
