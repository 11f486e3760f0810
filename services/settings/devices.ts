import type { Bus } from '../../lib/bus/bus.ts';
import { isPlotOption } from '../../lib/decode/plots.ts';
import { MAX_CHANNELS } from '../../lib/model/block.ts';
import { currentDecoders, inputOf, latestRevision } from '../../lib/model/devices.ts';
import { ConflictError, listOf, NotFoundError, TaplineError, UsageError } from '../../lib/model/errors.ts';
import { checkName, checkTags } from '../../lib/model/names.ts';
import { type Decoder, type DecoderSetup, Device } from '../../proto/generated/tapline/v1/devices.ts';
import type { DeclareDeviceRequest, PutDecoderRequest } from '../../proto/generated/tapline/v1/settings.ts';
import { decoderPath } from './decoder-settings.ts';
import type { Draft } from './draft.ts';
import { checkRuleInputs, setUp } from './set-up.ts';

/** Adds or updates a device. Every declared decoder is checked against its channels first. */
export async function declareDevice(bus: Bus, draft: Draft, request: DeclareDeviceRequest): Promise<void> {
  const { name, source, sampleRate, channels, operations, tags, decoders, replacesDecoders, keepsChanges } = request;
  checkName('device', name);
  if (!(sampleRate >= 0) || channels.some(({ index }) => index >= MAX_CHANNELS))
    throw new UsageError(`${name} needs a sample rate, and channels numbered below ${MAX_CHANNELS}.`);
  draft.putDevice({
    ...Device.create(draft.device(name)),
    name,
    source,
    sampleRate,
    channels,
    operations,
    tags: checkTags(tags),
  });
  for (const decoder of draft.device(name)!.decoders) {
    const { setup } = latestRevision(decoder);
    if (!setup || inputOf(decoder) !== 'blocks' || Object.hasOwn(decoders, decoder.id)) continue;
    // A fleet file takes away only what it gave.
    const stays = !replacesDecoders || (keepsChanges && !decoder.declared);
    // One that does not suit the new channels is kept, and its job says what is wrong.
    await setUp(bus, draft, name, decoder.id, stays ? setup : undefined).catch((error) => {
      if (!(error instanceof TaplineError)) throw error;
    });
  }
  for (const [id, declared] of Object.entries(decoders)) {
    if (declared.past || !['decoder', 'trigger'].includes(declared.role))
      throw new UsageError(`${id} must be a decoder or a trigger.`);
    await declareDecoder(bus, draft, name, id, declared, keepsChanges);
  }
}

/** Makes these the derived channels and alerts of the fleet file. Their devices need not have run yet. */
export async function declareRules(bus: Bus, draft: Draft, rules: readonly PutDecoderRequest[]): Promise<void> {
  for (const { name, decoders } of draft.allDevices()) {
    for (const decoder of decoders) {
      const isDropped = !rules.some(({ device, id }) => device === name && id === decoder.id);
      if (isDropped && decoder.declared && inputOf(decoder) === 'records')
        await setUp(bus, draft, name, decoder.id, undefined);
    }
  }
  for (const { device, id, setup } of rules) {
    if (!draft.device(device)) draft.putDevice(Device.create({ name: checkName('device', device) }));
    await declareDecoder(bus, draft, device, id, setup!, true);
  }
}

function declareDecoder(
  bus: Bus,
  draft: Draft,
  device: string,
  id: string,
  declared: DecoderSetup,
  keepsChanges: boolean,
): Promise<void> {
  const known = draft.device(device)!.decoders.find((decoder) => decoder.id === id);
  return setUp(bus, draft, device, id, keepsChanges && known ? withLaterChanges(declared, known) : declared, declared);
}

/** What a user adds, changes or removes. */
export async function putDecoder(
  bus: Bus,
  draft: Draft,
  { device: name, id, setup, onlyNew }: PutDecoderRequest,
): Promise<void> {
  const device = draft.device(name);
  if (!device)
    throw new NotFoundError(
      `There is no device "${name}". Known devices: ${listOf(draft.allDevices().map((other) => other.name))}.`,
    );
  const current = currentDecoders(device);
  if (!setup && !current.has(id))
    throw new NotFoundError(`${name} has no decoder "${id}". It has: ${listOf([...current.keys()])}.`);
  if (onlyNew && current.has(id))
    throw new ConflictError(`${name} has a decoder "${id}" already. Give this one another id.`);
  await setUp(bus, draft, name, id, setup);
  if (setup) checkRuleInputs(draft.device(name)!, id);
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
  checkRuleInputs(draft.device(device)!, id);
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
