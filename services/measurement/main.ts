import { join } from 'node:path';
import { Lease } from '../../lib/bus/presence.ts';
import { Roster } from '../../lib/bus/roster.ts';
import { ConflictError, messageOf } from '../../lib/model/errors.ts';
import { connectService } from '../../lib/rpc/client.ts';
import { type RpcOptions, serve } from '../../lib/rpc/server.ts';
import { log } from '../../lib/service/log.ts';
import { observe } from '../../lib/service/metrics.ts';
import type { Service } from '../../lib/service/service.ts';
import { childOf, sleep } from '../../lib/service/waiting.ts';
import { MeasurementServiceService } from '../../proto/generated/tapline/v1/measurement.ts';
import { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';
import { measurementApi } from './api.ts';
import { Archive } from './archive.ts';
import { Catalog } from './catalog.ts';
import { Launcher } from './launcher.ts';

const SCAN_MS = 3000;
/** Longer than the lease of one that has died takes to lapse. */
const RIVAL_MS = 8000;

export interface MeasurementOptions extends RpcOptions {
  /** Where runs and their data files are kept. */
  folder: string;
  plugins: string | undefined;
}

export const runMeasurements: Service<MeasurementOptions> = async (context, options) => {
  const { bus, tls } = context;
  // Only one may run, since each would obey `activation`, and each keeps its own runs.
  const [lease, term] = [new Lease(bus, 'writer', undefined, 'measurement'), childOf(context.signal)];
  const { signal } = term;
  for (
    let holder, deadline = performance.now() + RIVAL_MS;
    (holder = await lease.take(signal, () => term.abort()));
    await sleep(500, signal)
  )
    if (performance.now() > deadline)
      throw new ConflictError(`The measurement service runs already, as process ${holder.pid} on ${holder.host}.`);

  const roster = await Roster.open(bus, signal, 'settings');
  const stack = { bus, settings: connectService(roster, tls, 'settings', SettingsServiceService), holders: new Map() };
  const archive = new Archive(options.folder);
  await archive.open();
  const catalog = new Catalog(stack.settings, options.plugins, join(options.folder, '.compiled'));
  const launcher = new Launcher(stack, catalog, archive, signal);
  observe('measurement_runs', 'Runs that are going on', [], () => [[{}, launcher.runs.size]]);

  /** So that a new module's settings are there before anyone asks for it. */
  async function keepScanning(): Promise<void> {
    for (; !signal.aborted; await sleep(SCAN_MS, signal))
      await catalog
        .list()
        .catch((error) => signal.aborted || log('warning', `Cannot list the measurements: ${messageOf(error)}`));
  }
  void Promise.all([keepScanning(), launcher.follow()]);
  await serve(
    { ...context, signal },
    options,
    'measurement',
    MeasurementServiceService,
    measurementApi(catalog, launcher, archive),
  );
  await Promise.all([launcher.stop(), lease.release()]);
};
