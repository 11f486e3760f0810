import { getModule, uploadModule } from '../../../lib/bus/modules.ts';
import type { NewDecoder } from '../../../lib/model/api.ts';
import { isModulePath } from '../../../lib/model/decoder-spec.ts';
import { UsageError } from '../../../lib/model/errors.ts';
import { parseTime } from '../../../lib/model/time.ts';
import { RULE_TYPES } from '../../../lib/rules/configure.ts';
import type { DecoderSetup } from '../../../proto/generated/tapline/v1/devices.ts';
import type { Backend } from '../backend.ts';
import { route } from '../route.ts';

/** 32 MB of files, in base64. */
export const MODULE_BODY_BYTES = 44 << 20;

/** The key of the module: new files, laid over those that were uploaded before. */
export async function moduleOf(
  { bus, settings }: Backend,
  given: Pick<NewDecoder, 'name' | 'files' | 'module'>,
): Promise<string> {
  const { name, files, module = '' } = given;
  if (!files) return module;
  const all = new Map(module ? (await getModule(bus, { name, module })).files : []);
  for (const [file, text] of Object.entries(files)) all.set(file, Buffer.from(text, 'base64'));
  if (!isModulePath(name) || !all.has(name))
    throw new UsageError(`${name} is no .js or .wasm file among the files. Name the one to run.`);
  return uploadModule(settings.upload, { entry: name, files: all });
}

async function setupOf(backend: Backend, given: NewDecoder): Promise<DecoderSetup> {
  const { name, role = 'decoder', options = {}, past } = given;
  const module = await moduleOf(backend, given);
  const range = past && {
    fromUs: past.from ? parseTime(past.from) : 0,
    toUs: Math.min(parseTime(past.to ?? 'now'), parseTime('now')),
  };
  if (range && range.toUs < range.fromUs) throw new UsageError('The range ends before it begins. Swap from and to.');
  return { name, role: RULE_TYPES.get(name)?.role ?? role, options, module, past: range };
}

const ORIGIN = { origin: 'Who makes the change, for the log of settings' };

export const DECODER_ROUTES = [
  route<'origin' | 'only_new', NewDecoder>({
    method: 'PUT',
    path: '/api/devices/:device/decoders/:decoder',
    summary: 'Adds or replaces a decoder, a trigger, a derived channel or an alert',
    query: { ...ORIGIN, only_new: 'Refuses to replace one' },
    body: 'NewDecoder',
    bodyLimit: MODULE_BODY_BYTES,
    answer: 'Done',
    async json(call) {
      const { settings, names, given, body } = call;
      const how = { onlyNew: given.flag('only_new'), origin: given.text('origin') ?? 'http' };
      return settings.putDecoder({ device: names.device, id: names.decoder, setup: await setupOf(call, body), ...how });
    },
  }),
  route({
    method: 'DELETE',
    path: '/api/devices/:device/decoders/:decoder',
    summary: 'Removes one, or cancels a run over the past. Its records stay',
    query: ORIGIN,
    answer: 'Done',
    json: ({ settings, names: { device, decoder }, given }) =>
      settings.putDecoder({
        device,
        id: decoder,
        setup: undefined,
        onlyNew: false,
        origin: given.text('origin') ?? 'http',
      }),
  }),
];
