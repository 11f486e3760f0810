import { isDeepStrictEqual } from 'node:util';
import { type Bus, lastSequence } from '../../lib/bus/bus.ts';
import { getModule } from '../../lib/bus/modules.ts';
import { STREAMS } from '../../lib/bus/subjects.ts';
import { configure } from '../../lib/decode/configure.ts';
import { isPlotOption } from '../../lib/decode/plots.ts';
import { MAX_CHANNELS } from '../../lib/model/block.ts';
import { currentDecoders, latestRevision, specOf } from '../../lib/model/devices.ts';
import { LimitError, NotFoundError, TaplineError, UsageError } from '../../lib/model/errors.ts';
import { checkName, INSTRUMENT_ID, LOGGED_SETTINGS_ID } from '../../lib/model/names.ts';
import { isUnder } from '../../lib/model/setting-values.ts';
import type { Decoder, DecoderSetup, Device } from '../../proto/generated/tapline/v1/devices.ts';
import type { DeclareDeviceRequest } from '../../proto/generated/tapline/v1/settings.ts';
import { decoderPath, settingsOf } from './decoder-settings.ts';
import type { Draft } from './draft.ts';

const MAX_DECODERS = 32;
/** Of one decoder, and of the removed decoders of one device. */
const KEPT_REVISIONS = 32;

/** Adds or updates a device. Every declared decoder is checked against its channels first. */
export async function declareDevice(bus: Bus, draft: Draft, request: DeclareDeviceRequest): Promise<Device> {
  const { name, source, sampleRate, channels, operations, decoders, replacesDecoders, keepsChanges } = request;
  checkName('device', name);
  if (!(sampleRate >= 0) || channels.some(({ index }) => index >= MAX_CHANNELS))
    throw new UsageError(`${name} needs a sample rate, and channels numbered below ${MAX_CHANNELS}.`);
  draft.putDevice({ name, source, sampleRate, channels, operations, decoders: draft.device(name)?.decoders ?? [] });
  const before = currentDecoders(draft.device(name)!);
  const count = new Set([...Object.keys(decoders), ...(replacesDecoders ? [] : before.keys())]).size;
  if (count > MAX_DECODERS) throw new LimitError(`A device may have ${MAX_DECODERS} decoders. Remove some.`);

  for (const [id, declared] of Object.entries(decoders)) {
    if (id === LOGGED_SETTINGS_ID || id === INSTRUMENT_ID)
      throw new UsageError(`The name "${id}" is taken. Give that decoder another with :id=.`);
    const known = draft.device(name)!.decoders.find((decoder) => decoder.id === checkName('decoder', id));
    await setUp(bus, draft, name, id, keepsChanges && known ? withLaterChanges(declared, known) : declared, declared);
  }
  for (const [id, setup] of before) {
    if (Object.hasOwn(decoders, id)) continue;
    // One that does not suit the new channels is kept, and its job says what is wrong.
    await setUp(bus, draft, name, id, replacesDecoders ? undefined : setup).catch((error) => {
      if (!(error instanceof TaplineError)) throw error;
    });
  }
  return draft.device(name)!;
}

/** Changes options of one decoder together, as its own form and validator allow. Empty text stands for the default. */
export async function changeOptions(
  bus: Bus,
  draft: Draft,
  device: string,
  id: string,
  changes: Record<string, string>,
): Promise<void> {
  const known = draft.device(device);
  const setup = known && currentDecoders(known).get(id);
  if (!setup) throw new NotFoundError(`There is no decoder ${decoderPath(device, id)}. tapline status shows them all.`);
  const takesText = (option: string): boolean =>
    !isPlotOption(option) && draft.find(`${decoderPath(device, id)}/${option}`)?.type === 'string';
  const options = Object.entries({ ...setup.options, ...changes }).filter(
    ([option, text]) => text !== '' || takesText(option) || !Object.hasOwn(changes, option),
  );
  await setUp(bus, draft, device, id, { ...setup, options: Object.fromEntries(options) });
}

/** Of each option, the declaration wins if it has changed since it was last applied, and otherwise the current value. */
function withLaterChanges(declared: DecoderSetup, known: Decoder): DecoderSetup {
  const [previous, current] = [known.declared, latestRevision(known).setup];
  if (!current || previous?.name !== declared.name || previous.module !== declared.module) return declared;
  const ids = new Set([...Object.keys(declared.options), ...Object.keys(current.options)]);
  const options = [...ids].map((id) => [
    id,
    (declared.options[id] === previous.options[id] ? current : declared).options[id],
  ]);
  return { ...declared, options: Object.fromEntries(options.filter(([, text]) => text !== undefined)) };
}

/** Without a setup, removes the decoder. Either holds from the next block that reaches the bus. */
async function setUp(
  bus: Bus,
  draft: Draft,
  name: string,
  id: string,
  setup: DecoderSetup | undefined,
  declared?: DecoderSetup,
): Promise<void> {
  const device = draft.device(name)!;
  if (setup && setup.role !== 'decoder' && setup.role !== 'trigger')
    throw new UsageError(`${id} must be a decoder or a trigger.`);
  const configured = setup && (await configure(specOf(id, setup), await getModule(bus, setup), device));
  const settings = configured ? settingsOf(name, configured, setup.options) : [];
  draft.replace(
    ({ path }) => isUnder(path, decoderPath(name, id)),
    settings.map((setting) => ({ ...setting, logged: draft.find(setting.path)?.logged ?? false })),
  );

  const known = device.decoders.find((decoder) => decoder.id === id);
  const revisions = [...(known?.revisions ?? [])];
  if (!isDeepStrictEqual(revisions.at(-1)?.setup, setup)) {
    revisions.push({ number: draft.revision, fromBlock: (await lastSequence(bus, STREAMS.blocks)) + 1, setup });
  }
  const decoder = { id, revisions: revisions.slice(-KEPT_REVISIONS), declared: declared ?? known?.declared };
  const decoders = known
    ? device.decoders.map((other) => (other === known ? decoder : other))
    : [...device.decoders, decoder];
  const forgotten = decoders.filter((other) => !latestRevision(other).setup).slice(0, -KEPT_REVISIONS);
  draft.putDevice({ ...device, decoders: decoders.filter((other) => !forgotten.includes(other)) });
}
