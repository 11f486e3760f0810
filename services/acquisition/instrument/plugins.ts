import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf, TaplineError, UsageError } from '../../../lib/model/errors.ts';
import type { DeviceSpec } from '../../../lib/model/fleet.ts';
import type { HardwarePlugin } from '../../../lib/sdk/hardware.d.ts';
import powerSupply from '../../../plugins/hardware/power-supply/plugin.ts';
import { parseAddress } from '../sources/scpi/client.ts';
import { emulatedSignalShark } from '../sources/scpi/emulator.ts';
import { signalShark } from '../sources/scpi/signal-shark.ts';

/** The plugin that a source names, and what follows its name; undefined if the source is an analyzer. */
export async function findPlugin(
  { name: device, source, folder }: DeviceSpec,
  plugins: string | undefined,
): Promise<{ plugin: HardwarePlugin; argument: string } | undefined> {
  const [, kind, rest] = /^([^:]*):?(.*)$/s.exec(source)!;
  if (kind === 'scpi' && rest === 'emulated') return { plugin: emulatedSignalShark, argument: device };
  if (kind === 'scpi') return parseAddress(rest) && { plugin: signalShark, argument: rest };
  if (kind !== 'hardware') return undefined;
  const [, name, argument] = /^(.*?\.m?js|[^:]*)(?::|$)(.*)$/s.exec(rest)!;
  if (/\.m?js$/.test(name)) return { plugin: await load(resolve(folder, name)), argument };
  const installed = plugins && /^[\w-]+$/.test(name) ? join(plugins, 'hardware', name, `${name}.mjs`) : '';
  if (existsSync(installed)) return { plugin: await load(resolve(installed)), argument };
  if (name === 'power-supply') return { plugin: powerSupply, argument };
  throw new UsageError(
    `There is no hardware plugin "${name}". Give the path of its .mjs file, or put it in --plugins DIR as hardware/NAME/NAME.mjs.`,
  );
}

async function load(path: string): Promise<HardwarePlugin> {
  if (!existsSync(path)) throw new TaplineError(`Cannot read ${path}: there is no such file; check the path.`);
  const { default: plugin } = await import(pathToFileURL(path).href).catch((error) => {
    throw new TaplineError(`${path} does not load: ${messageOf(error)}`);
  });
  if (typeof plugin?.connect !== 'function')
    throw new TaplineError(`${path} must export by default an object with a connect function. See docs/hardware.md.`);
  return plugin;
}
