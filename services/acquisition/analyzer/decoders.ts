import { uploadModule } from '../../../lib/bus/modules.ts';
import { loadModule } from '../../../lib/decode/module.ts';
import type { LoadedDecoder } from '../../../lib/decode/prepare.ts';
import { isModulePath, parseDecoderSpecs } from '../../../lib/model/decoder-spec.ts';
import type { DeviceSpec } from '../../../lib/model/fleet.ts';
import type { DecoderSetup } from '../../../proto/generated/tapline/v1/devices.ts';
import type { DeviceLink } from '../link.ts';

export function loadDecoders({
  decoders,
  triggers,
  folder,
}: Pick<DeviceSpec, 'decoders' | 'triggers' | 'folder'>): LoadedDecoder[] {
  return parseDecoderSpecs(decoders, triggers).map((spec) => ({
    spec,
    module: loadModule(spec.name, folder),
  }));
}

export async function uploadDecoders(
  link: DeviceLink,
  decoders: readonly LoadedDecoder[],
): Promise<Record<string, DecoderSetup>> {
  const setups: [string, DecoderSetup][] = [];
  for (const { spec, module } of decoders) {
    const { id, name, role, options } = spec;
    const key = isModulePath(name) ? await uploadModule((part) => link.ask('upload', part), module) : '';
    setups.push([id, { name, role, options, module: key, past: undefined }]);
  }
  return Object.fromEntries(setups);
}
