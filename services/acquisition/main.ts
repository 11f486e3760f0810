import { Lease } from '../../lib/bus/presence.ts';
import { fleetSubject } from '../../lib/bus/subjects.ts';
import type { Uplink } from '../../lib/bus/uplink.ts';
import { messageOf, UsageError } from '../../lib/model/errors.ts';
import type { Fleet } from '../../lib/model/fleet.ts';
import { type ServiceContext, untilAborted } from '../../lib/service/service.ts';
import { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';
import { AddedDevices } from './added.ts';
import type { Driver } from './driver.ts';
import type { HostOptions } from './host.ts';
import { keepHosting } from './keep-hosting.ts';
import { askSettings } from './link.ts';
import { openDriver } from './open-driver.ts';

export interface AcquisitionOptions extends Pick<HostOptions, 'spool'> {
  fleet: Fleet;
  plugins: string | undefined;
  /** Whether it also hosts the devices that are added in the web app. */
  takesAdded: boolean;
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
  const reached = await Promise.race([bus, stopped]);
  if (reached && fleet.examples)
    await askSettings(reached, fleetSubject('examples'), SettingsServiceService.offerExamples, fleet.examples, signal);
  if (reached && options.takesAdded)
    hosted.push(new AddedDevices(reached, { ...options, bus, signal, isFleet: true }).run());
  ready();
  await Promise.all([...hosted, stopped]);
  await lease?.release();
}

async function announce(bus: Uplink, { declared }: Fleet, signal: AbortSignal): Promise<Lease | undefined> {
  if (bus.isConfined && declared)
    throw new UsageError("A host's credentials can declare only devices. Move the rest to the stack's own fleet file.");
  // Its devices' leases tell of it.
  if (bus.isConfined) return undefined;
  if (declared) await askSettings(bus, fleetSubject('declare'), SettingsServiceService.declareFleet, declared, signal);
  const lease = new Lease({ ...bus, recall: async () => null }, 'acquisition');
  await lease.take(signal);
  return lease;
}
