import { Lease } from '../../lib/bus/presence.ts';
import { FLEET_SUBJECT } from '../../lib/bus/subjects.ts';
import type { Uplink } from '../../lib/bus/uplink.ts';
import { messageOf, UsageError } from '../../lib/model/errors.ts';
import type { DeviceSpec, Fleet } from '../../lib/model/fleet.ts';
import { log } from '../../lib/service/log.ts';
import { type ServiceContext, untilAborted } from '../../lib/service/service.ts';
import { Backoff } from '../../lib/service/waiting.ts';
import { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';
import type { Driver } from './driver.ts';
import { DeviceHost, type HostOptions } from './host.ts';
import { askSettings } from './link.ts';
import { openDriver } from './open-driver.ts';

export interface AcquisitionOptions extends Pick<HostOptions, 'spool'> {
  fleet: Fleet;
  plugins: string | undefined;
}

/** Feeds every device of a fleet. Unlike the other services it starts with no bus, and spools until there is one. */
export async function runAcquisition(
  { bus, signal, ready }: Pick<ServiceContext, 'signal' | 'ready'> & Pick<HostOptions, 'bus'>,
  options: AcquisitionOptions,
): Promise<void> {
  const { fleet, plugins } = options;
  const drivers: Driver[] = [];
  for (const spec of fleet.devices) {
    // A mistake in the fleet file stops the start, where its author sees it.
    drivers.push(
      await openDriver(spec, plugins).catch((error) =>
        Promise.reject(Object.assign(error, { message: `${spec.where ?? spec.name}: ${messageOf(error)}` })),
      ),
    );
  }
  const hosted: Promise<void>[] = [];
  const started = fleet.devices.map(
    (spec, index) =>
      new Promise<void>((onStarted) =>
        hosted.push(keepHosting(spec, drivers[index], { ...options, bus, signal, onStarted, isFleet: true })),
      ),
  );
  const stopped = untilAborted(signal);
  const announced = bus.then((reached) => announce(reached, fleet, signal));
  const lease = await Promise.race([announced, stopped]);
  await Promise.all(started);
  ready();
  await Promise.all([...hosted, stopped]);
  await lease?.release();
}

async function announce(bus: Uplink, { declared }: Fleet, signal: AbortSignal): Promise<Lease | undefined> {
  if (bus.isConfined && declared)
    throw new UsageError("A host's credentials can declare only devices. Move the rest to the stack's own fleet file.");
  // Its devices' leases tell of it.
  if (bus.isConfined) return undefined;
  if (declared) await askSettings(bus, FLEET_SUBJECT, SettingsServiceService.declareFleet, declared, signal);
  const lease = new Lease({ ...bus, recall: async () => null }, 'acquisition');
  await lease.take(signal);
  return lease;
}

/** Keeps a device running through any failure. A file is replayed once. */
async function keepHosting(spec: DeviceSpec, first: Driver, options: HostOptions & AcquisitionOptions): Promise<void> {
  const { signal, plugins, onStarted } = options;
  const backoff = new Backoff(10_000);
  for (let driver: Driver | undefined = first; !signal.aborted; driver = undefined) {
    try {
      driver ??= await openDriver(spec, plugins);
      const { failure } = await new DeviceHost(spec, driver, options).run();
      if (failure) log('error', `${spec.name}: ${messageOf(failure)}`, { device: spec.name });
      if (!driver.isEndless) return;
    } catch (error) {
      if (!signal.aborted) log('error', `${spec.name}: ${messageOf(error)}`, { device: spec.name });
      onStarted?.();
    }
    await backoff.wait(signal);
  }
}
