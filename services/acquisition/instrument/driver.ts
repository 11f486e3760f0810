import { recordsSubject } from '../../../lib/bus/subjects.ts';
import { declareLink, declareSetting, pathsOf } from '../../../lib/model/declarations.ts';
import { listOf, messageOf, TaplineError, UsageError } from '../../../lib/model/errors.ts';
import type { DeviceSpec } from '../../../lib/model/fleet.ts';
import { checkName, INSTRUMENT_ID } from '../../../lib/model/names.ts';
import { acceptValue } from '../../../lib/model/setting-values.ts';
import type { HardwarePlugin, Reading } from '../../../lib/sdk/hardware.d.ts';
import { log } from '../../../lib/service/log.ts';
import { untilAborted } from '../../../lib/service/service.ts';
import { Backoff, Bell } from '../../../lib/service/waiting.ts';
import { RecordBatch } from '../../../proto/generated/tapline/v1/records.ts';
import type {
  ControlRequest,
  ControlResponse,
  DeclareDeviceRequest,
  InstrumentLease,
} from '../../../proto/generated/tapline/v1/settings.ts';
import { type Driver, type Host, valuesByName } from '../driver.ts';
import type { Destination } from '../outbox/outbox.ts';
import { PluginConnection } from './connection.ts';
import { Leasing } from './lease.ts';
import { Readings } from './readings.ts';

const CONNECTED = 'connected';
/** How long a lease waits for a connection that is being made, as after the lease before it. */
const CONNECTING_MS = 3000;

/** Hosts a hardware plugin. While its `connected` setting is on, a connection that fails is made again. */
export class InstrumentDriver implements Driver {
  readonly destination: Destination;
  readonly isLive = true;
  readonly isEndless = true;
  private readonly declared: Partial<DeclareDeviceRequest>;
  private readonly values: Map<string, unknown>;
  private readonly asked = new Bell();
  private readonly opened = new Bell();
  private readonly leasing: Leasing;
  /** Why the last connection ended. */
  private ending = 'it has not been connected yet';
  private connection: PluginConnection | undefined;
  /** Settles when the attempt that a write of `connected` waits for is over. */
  private attempt: ((failure?: unknown) => void) | undefined;

  constructor(
    private readonly spec: DeviceSpec,
    private readonly plugin: HardwarePlugin,
    private readonly argument: string,
  ) {
    const identify = (message: Uint8Array): string => {
      const { epoch, first } = RecordBatch.decode(message);
      return `${spec.name}.${epoch}.${first}`;
    };
    this.destination = { subject: recordsSubject(spec.name, INSTRUMENT_ID), identify };
    this.leasing = new Leasing(spec.name, (measurement) => {
      this.ending = `${measurement} had it`;
      void this.connection?.close();
    });
    this.declared = declarationOf(spec, plugin);
    this.values = valuesByName(this.declared.settings!);
  }

  async declaration(): Promise<Partial<DeclareDeviceRequest>> {
    return this.declared;
  }

  async adopt(values: Map<string, unknown>): Promise<void> {
    for (const [name, value] of values) this.values.set(name, value);
  }

  async control({ name, write, operate, lease, release, scpi }: ControlRequest): Promise<Partial<ControlResponse>> {
    const { connection, values, leasing } = this;
    if (release) return (leasing.release(release), {});
    if (lease) return { value: await this.lease(lease) };
    if (scpi) return (leasing.check(scpi.holder), { value: await this.withLine().scpi(scpi.text, scpi.isQuery) });
    if (name === CONNECTED && !operate)
      return write === undefined ? { value: values.get(CONNECTED) } : this.setConnected(write);
    if (!connection || connection.signal.aborted) {
      // The plugin may need the value, such as a port, to connect at all.
      if (write !== undefined) values.set(name, write);
      return { offline: true };
    }
    if (operate) return connection.operate(name).then(() => ({}));
    const value = await (write === undefined ? connection.read(name) : connection.write(name, write));
    values.set(name, value ?? write);
    return { value };
  }

  async run(host: Host): Promise<void> {
    const { signal, health, outbox } = host;
    const { plugin, argument, values, spec } = this;
    const readings = new Readings(spec.name, outbox);
    const seen = (): void => void (health.lastSeenUs = Date.now() * 1000);
    const surroundings = {
      ...{ plugin, argument, values },
      isPaused: () => this.leasing.isLeased,
      report: (reported: Record<string, unknown>) => (seen(), host.report(reported)),
      plot: (plotted: Reading[]) => (seen(), readings.add(plotted)),
    };
    const backoff = new Backoff(5000);
    for (let hasWorked = false; !signal.aborted;) {
      if (!values.get(CONNECTED)) {
        Object.assign(health, { state: 'disconnected', problem: '' });
        await this.asked.wait(signal, 60_000);
        continue;
      }
      const connection = new PluginConnection(surroundings, signal);
      if (
        await connection.open().then(
          () => true,
          () => false,
        )
      ) {
        [this.connection, hasWorked] = [connection, true];
        this.ending = 'it was disconnected';
        this.opened.ring();
        Object.assign(health, { state: 'connected', problem: '' });
        this.endAttempt();
        const openedAt = performance.now();
        if (values.get(CONNECTED)) await untilAborted(connection.signal);
        if (performance.now() - openedAt > 5000) backoff.reset();
      }
      await connection.close();
      const { failure } = connection;
      if (failure) this.ending = messageOf(failure);
      readings.interrupt(this.ending);
      if (!failure || this.endAttempt(failure)) continue;
      if (!hasWorked && !host.isPatient) throw failure;
      Object.assign(health, { state: hasWorked ? 'reconnecting' : 'failed', problem: messageOf(failure) });
      log('warning', `${spec.name}: ${messageOf(failure)}`);
      await backoff.wait(signal);
    }
  }

  private async lease(lease: InstrumentLease): Promise<Record<string, string>> {
    if (lease.renews) return (this.leasing.take(lease), {});
    await this.opened.until(() => this.connection?.signal.aborted === false, CONNECTING_MS);
    const { commands = {} } = this.withLine().line!;
    this.leasing.take(lease);
    return commands;
  }

  private withLine(): PluginConnection {
    const { connection, spec, ending } = this;
    if (!connection || connection.signal.aborted)
      throw new TaplineError(`${spec.name} is not connected: ${ending.replace(/\.$/, '')}.`);
    if (!connection.line)
      throw new UsageError(`${spec.name} is no SCPI instrument. Choose a device whose source is scpi:.`);
    return connection;
  }

  private async setConnected(isWanted: boolean): Promise<Partial<ControlResponse>> {
    if (isWanted === this.values.get(CONNECTED)) return {};
    this.values.set(CONNECTED, isWanted);
    this.asked.ring();
    const failure = await (isWanted ? new Promise((settle) => (this.attempt = settle)) : this.connection?.close());
    if (failure) throw failure;
    return {};
  }

  /** True if someone was waiting. A refusal leaves the instrument disconnected. */
  private endAttempt(failure?: unknown): boolean {
    const { attempt } = this;
    this.attempt = undefined;
    if (attempt && failure) this.values.set(CONNECTED, false);
    attempt?.(failure);
    return attempt !== undefined;
  }
}

function declarationOf(
  { source, settings: given = {}, decoders, triggers }: DeviceSpec,
  plugin: HardwarePlugin,
): Partial<DeclareDeviceRequest> {
  if (decoders.length + triggers.length > 0)
    throw new UsageError(`${source} gives no samples, so it can have no decoders.`);
  const links = (plugin.links ?? []).map(declareLink);
  const connected = declareSetting(CONNECTED, {
    type: 'bool',
    value: true,
    description: 'Whether Tapline keeps a connection to it',
  });
  const own = Object.entries(plugin.settings ?? {}).map(([name, declaration]) => declareSetting(name, declaration));
  const settings = [{ ...connected, restored: true }, ...own, ...links.flatMap((declared) => declared.settings)];
  const names = settings.map(({ path }) => path);
  const odd = names.find((name, index) => name.includes('/') || names.indexOf(name) < index);
  if (odd) throw new UsageError(`${source} declares the setting "${odd}" twice, or with a / in its name.`);
  const unknown = [...Object.keys(given), ...links.flatMap(({ link }) => pathsOf(link))].find(
    (name) => !names.includes(name),
  );
  if (unknown) throw new UsageError(`${source} has no setting "${unknown}". It has: ${listOf(names)}.`);
  return {
    settings: settings.map((setting) =>
      Object.hasOwn(given, setting.path) ? { ...setting, value: acceptValue(setting, given[setting.path]) } : setting,
    ),
    given: Object.keys(given),
    links: links.map(({ link }) => link),
    operations: Object.fromEntries(
      Object.entries(plugin.operations ?? {}).map(([name, help]) => [checkName('operation', name), help]),
    ),
  };
}
