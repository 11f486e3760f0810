import { basename } from 'node:path';
import type { Bus } from '../../../lib/bus/bus.ts';
import { putModule } from '../../../lib/bus/modules.ts';
import { configure } from '../../../lib/decode/configure.ts';
import { loadModule } from '../../../lib/decode/module.ts';
import type { CaptureFormat } from '../../../lib/model/block.ts';
import { isModulePath, parseDecoderSpecs } from '../../../lib/model/decoder-spec.ts';
import type { DeviceSpec } from '../../../lib/model/fleet.ts';
import { fieldsOf } from '../../../lib/model/form.ts';
import type { DecoderSetup } from '../../../proto/generated/tapline/v1/devices.ts';
import type { LoadedDecoder } from '../sources/source.ts';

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

/** Checks a decoder against its source, and reads the files that its options choose. No path leaves this machine. */
export async function prepareDecoder({ spec, module }: LoadedDecoder, format: CaptureFormat): Promise<LoadedDecoder> {
  const { form } = await configure(spec, module, format);
  const files = fieldsOf(form).flatMap(({ kind, id }) =>
    kind === 'file' && spec.options[id] ? [[id, basename(spec.options[id])]] : [],
  );
  return {
    spec: { ...spec, name: basename(spec.name), options: { ...spec.options, ...Object.fromEntries(files) } },
    module,
  };
}

export async function uploadDecoders(
  bus: Bus,
  decoders: readonly LoadedDecoder[],
): Promise<Record<string, DecoderSetup>> {
  const setups: [string, DecoderSetup][] = [];
  for (const { spec, module } of decoders) {
    const { id, name, role, options } = spec;
    setups.push([id, { name, role, options, module: isModulePath(name) ? await putModule(bus, module) : '' }]);
  }
  return Object.fromEntries(setups);
}
