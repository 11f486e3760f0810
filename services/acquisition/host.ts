import { join } from 'node:path';
import { Lease } from '../../lib/bus/presence.ts';
import { deviceSubject, presenceSubject } from '../../lib/bus/subjects.ts';
import type { Uplink } from '../../lib/bus/uplink.ts';
import { ConflictError, messageOf, UnavailableError } from '../../lib/model/errors.ts';
import type { DeviceSpec } from '../../lib/model/fleet.ts';
import { answerOnBus } from '../../lib/rpc/over-nats.ts';
import { tryLock } from '../../lib/service/lock.ts';
import { log } from '../../lib/service/log.ts';
import { untilAborted } from '../../lib/service/service.ts';
import { Bell, sleep } from '../../lib/service/waiting.ts';
import { DeviceHealth, type Presence } from '../../proto/generated/tapline/v1/cluster.ts';
import type { Device } from '../../proto/generated/tapline/v1/devices.ts';
import {
  ControlResponse,
  DeclareDeviceRequest,
  DeviceServiceService,
} from '../../proto/generated/tapline/v1/settings.ts';
import { type Driver, type Host, valuesByName } from './driver.ts';
import { type DeviceLink, linkFor } from './link.ts';
import { Outbox } from './outbox/outbox.ts';
import { Spool } from './outbox/spool.ts';

/** How long a live device waits for its stored settings before it starts without them. */
const JOINING_MS = 5000;
/** How long what is left may take to reach the bus, once the device has been told to stop. */
const PARTING_MS = 2000;

export interface HostOptions {
  /** Resolves when the bus has first been reached. */
  bus: Promise<Uplink>;
  signal: AbortSignal;
  spool: { folder: string; bytes: number };
  /** True for a device of a fleet file: its options yield to later changes, and its hardware is waited for. */
  isFleet?: boolean;
  onStarted?(): void;
}

export interface Hosted {
  /** As it was declared; undefined if the bus was never reached. */
  device: Device | undefined;
  /** The place in its stream of its last message. */
  lastSequence: number;
  /** What ended the device early. What it gave before that has been sent. */
  failure?: unknown;
}

/** Runs one device: claims its name, declares it, answers for its settings, and gets what it gives onto the bus. */
export class DeviceHost implements Host {
  readonly outbox: Outbox;
  readonly health = DeviceHealth.create({ state: 'starting' });
  readonly signal: AbortSignal;
  readonly isPatient: boolean;
  private readonly stopping = new AbortController();
  private readonly leaving = new AbortController();
  private readonly news = new Bell();
  private unreported: Record<string, unknown> = {};
  private isDeclarationStale = false;
  private device: Device | undefined;
  private isStarted = false;
  private onJoined = (): void => {};

  constructor(
    private readonly spec: DeviceSpec,
    private readonly driver: Driver,
    private readonly options: HostOptions,
  ) {
    const spool = driver.isLive ? new Spool(this.spoolFolder, options.spool.bytes) : undefined;
    this.outbox = new Outbox(driver.destination, spool);
    this.signal = this.stopping.signal;
    this.isPatient = options.isFleet ?? false;
  }

  redeclare(): void {
    this.isDeclarationStale = true;
    this.news.ring();
  }

  /** While the settings service is away, only each setting's latest value is kept. */
  report(values: Record<string, unknown>): void {
    Object.assign(this.unreported, values);
    this.news.ring();
  }

  async run(): Promise<Hosted> {
    const { driver, outbox, options, stopping, leaving, spec } = this;
    const unlock = outbox.spool && (await tryLock(this.spoolFolder, 'spool'));
    if (outbox.spool && !unlock)
      throw new ConflictError(
        `${spec.name} is being fed by another process on this machine. Stop that one, or choose another name.`,
      );
    if (options.signal.aborted) stopping.abort();
    options.signal.addEventListener('abort', () => stopping.abort(), { signal: leaving.signal });
    void untilAborted(this.signal)
      .then(() => sleep(PARTING_MS, leaving.signal))
      .then(() => leaving.abort());

    const joined = new Promise<void>((resolve) => (this.onJoined = resolve));
    let refusal: unknown;
    const membership = this.belong().catch((error) => {
      refusal = leaving.signal.aborted ? undefined : error;
      stopping.abort();
      leaving.abort();
    });
    await Promise.race([joined, driver.isLive ? sleep(JOINING_MS, this.signal) : untilAborted(this.signal)]);
    this.isStarted = true;
    options.onStarted?.();
    const failure = this.signal.aborted ? undefined : await driver.run(this).catch((error: unknown) => error);
    await outbox.emptied(leaving.signal);
    stopping.abort();
    leaving.abort();
    await membership;
    outbox.spill();
    outbox.spool?.seal();
    await unlock?.();
    if (refusal) throw refusal;
    if (!outbox.isEmpty && !outbox.spool)
      throw new UnavailableError(`The last samples of ${spec.name} did not reach the bus.`);
    if (!outbox.isEmpty)
      log('warning', `${spec.name} leaves data in ${this.spoolFolder}. It is sent when the device next runs.`);
    return { device: this.device, lastSequence: outbox.lastSequence, failure };
  }

  private get spoolFolder(): string {
    return join(this.options.spool.folder, this.spec.name, this.driver.destination.subject.split('.')[1]);
  }

  /** All that needs the bus, from the moment it is reached until the device leaves. */
  private async belong(): Promise<void> {
    const { signal } = this.leaving;
    const { name } = this.spec;
    const uplink = await Promise.race([this.options.bus, untilAborted(signal)]);
    if (!uplink) return;
    const bus = linkFor(uplink, name, signal);
    // Credentials that lack this device are refused here, and a lease would only be tried again.
    if (bus.isConfined) await bus.recall(presenceSubject('device', name));
    const lease = new Lease(
      bus,
      'device',
      () => ({ health: { ...this.health, spoolBytes: this.outbox.spool?.bytes ?? 0 } }),
      name,
    );
    const refusal = ({ pid, host }: Presence): Error =>
      new ConflictError(`${name} is being fed by process ${pid} on ${host}. Stop that one, or choose another name.`);
    let lose: (error: Error) => void;
    const lost = new Promise<never>((_, reject) => (lose = reject));
    const rival = await lease.take(signal, (holder) => lose(refusal(holder)));
    if (rival) throw refusal(rival);
    try {
      await Promise.race([this.serve(bus, signal), lost]);
    } finally {
      await lease.release();
    }
  }

  private async serve(bus: DeviceLink, signal: AbortSignal): Promise<void> {
    const { driver } = this;
    const stored = await this.declare(bus, true);
    if (!this.isStarted) await driver.adopt(stored);
    this.onJoined();
    const answering = answerOnBus(
      bus,
      deviceSubject('control', this.spec.name),
      DeviceServiceService.control,
      async (request) => ControlResponse.create(await driver.control(request)),
    );
    signal.addEventListener('abort', () => answering.unsubscribe());
    void this.keepTelling(bus, signal);
    await this.outbox.deliver(bus, signal);
  }

  private async keepTelling(bus: DeviceLink, signal: AbortSignal): Promise<void> {
    const { name } = this.spec;
    while (!signal.aborted) {
      const [values, isStale] = [this.unreported, this.isDeclarationStale];
      [this.unreported, this.isDeclarationStale] = [{}, false];
      try {
        if (isStale) await this.declare(bus, false);
        if (Object.keys(values).length > 0) await bus.ask('report', { device: name, values });
        else if (!isStale) await this.news.wait(signal, 60_000);
      } catch (error) {
        if (!signal.aborted) log('warning', `${name}: ${messageOf(error)}`, { device: name });
      }
    }
  }

  private async declare(bus: DeviceLink, isFirst: boolean): Promise<Map<string, unknown>> {
    const { name, source, tags } = this.spec;
    const declared = await this.driver.declaration(bus, isFirst);
    const replacesDecoders = isFirst && (this.isPatient || Object.keys(declared.decoders ?? {}).length > 0);
    const request = DeclareDeviceRequest.create({
      ...declared,
      name,
      source,
      tags,
      replacesDecoders,
      keepsChanges: this.isPatient,
    });
    const { device, settings } = await bus.ask('declare', request);
    this.device = device;
    return valuesByName(settings);
  }
}
