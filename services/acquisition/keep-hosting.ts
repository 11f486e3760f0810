import { messageOf } from '../../lib/model/errors.ts';
import type { DeviceSpec } from '../../lib/model/fleet.ts';
import { log } from '../../lib/service/log.ts';
import { Backoff } from '../../lib/service/waiting.ts';
import type { Driver } from './driver.ts';
import { DeviceHost, type HostOptions } from './host.ts';
import { openDriver } from './open-driver.ts';

export interface Hosting extends HostOptions {
  plugins: string | undefined;
}

/** Keeps a device running through any failure. A file is replayed once. */
export async function keepHosting(spec: DeviceSpec, first: Driver, options: Hosting): Promise<void> {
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
