import { prepareDecoder } from '../../lib/decode/prepare.ts';
import { loadModule } from '../../lib/decode/module.ts';
import type { DeviceInfo, NewDecoder } from '../../lib/model/api.ts';
import { type DecoderSpec, isModulePath } from '../../lib/model/decoder-spec.ts';
import { devicePath, type Gateway } from './gateway.ts';

/** Adds a decoder or a rule to a device, with the files that it needs from this machine. */
export async function putDecoder(
  gateway: Gateway,
  device: string,
  given: DecoderSpec,
  how: Pick<NewDecoder, 'past'> & { onlyNew: boolean },
): Promise<void> {
  let [spec, files]: [DecoderSpec, NewDecoder['files']] = [given, undefined];
  if (isModulePath(given.name)) {
    const { sample_rate: sampleRate, channels } = await gateway.json<DeviceInfo>(devicePath(device));
    const prepared = await prepareDecoder({ spec, module: loadModule(spec.name) }, { sampleRate, channels });
    spec = prepared.spec;
    files = Object.fromEntries(
      Array.from(prepared.module.files, ([name, bytes]) => [name, Buffer.from(bytes).toString('base64')]),
    );
  }
  const { id, name, role, options } = spec;
  const body: NewDecoder = { name, role, options, files, past: how.past };
  await gateway.json(
    devicePath(device, `/decoders/${id}`),
    { origin: 'tapline', only_new: String(how.onlyNew) },
    'PUT',
    body,
  );
}
