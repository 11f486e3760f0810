import { DEMO_DEVICES, DEMO_EXAMPLES } from '../../lib/fleet/demo.ts';
import type { Fleet } from '../../lib/model/fleet.ts';

/** The fleet of a file, the demo, both or neither. A device of the file replaces the demo's of that name. */
export async function loadFleet(path: string | undefined, isDemo: boolean): Promise<Fleet> {
  const fleet = path ? (await import('../../lib/fleet/read.ts')).readFleet(path) : { devices: [] };
  const demo = DEMO_DEVICES.filter(({ name }) => isDemo && !fleet.devices.some((device) => device.name === name));
  return { ...fleet, devices: [...fleet.devices, ...demo], examples: isDemo ? DEMO_EXAMPLES : undefined };
}
