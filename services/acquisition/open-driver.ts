import type { DeviceSpec } from '../../lib/model/fleet.ts';
import { checkName } from '../../lib/model/names.ts';
import { AnalyzerDriver } from './analyzer/driver.ts';
import type { Driver } from './driver.ts';
import { InstrumentDriver } from './instrument/driver.ts';
import { findPlugin } from './instrument/plugins.ts';

/** Finds every mistake that can be found with neither the bus nor the hardware. `plugins` is the plugins folder. */
export async function openDriver(spec: DeviceSpec, plugins: string | undefined): Promise<Driver> {
  checkName('device', spec.name);
  const instrument = await findPlugin(spec, plugins);
  return instrument ? new InstrumentDriver(spec, instrument.plugin, instrument.argument) : AnalyzerDriver.open(spec);
}
