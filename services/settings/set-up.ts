// One decoder or rule of a device, checked and put into a draft.
import { isDeepStrictEqual } from 'node:util';
import { type Bus, lastSequence } from '../../lib/bus/bus.ts';
import { getModule } from '../../lib/bus/modules.ts';
import { STREAMS } from '../../lib/bus/subjects.ts';
import { configure } from '../../lib/decode/configure.ts';
import { currentDecoders, inputOf, inputOfSetup, latestRevision, specOf } from '../../lib/model/devices.ts';
import { ConflictError, LimitError, listOf, messageOf, UnavailableError, UsageError } from '../../lib/model/errors.ts';
import { checkName, INSTRUMENT_ID, LOGGED_SETTINGS_ID, RESERVED_IDS } from '../../lib/model/names.ts';
import { isUnder } from '../../lib/model/setting-values.ts';
import { configureRule } from '../../lib/rules/configure.ts';
import type { Decoder, DecoderSetup, Device } from '../../proto/generated/tapline/v1/devices.ts';
import type { Setting } from '../../proto/generated/tapline/v1/settings.ts';
import { decoderPath, settingsOf } from './decoder-settings.ts';
import type { Draft } from './draft.ts';

/** Decoders, triggers and rules together. */
const MAX_DECODERS = 64;
/** Of one decoder, and of the removed decoders of one device. */
const KEPT_REVISIONS = 32;

/** Without a setup, removes the decoder. Either holds from the next message that reaches the bus. */
export async function setUp(
  bus: Bus,
  draft: Draft,
  name: string,
  id: string,
  setup: DecoderSetup | undefined,
  declared?: DecoderSetup,
): Promise<void> {
  const device = draft.device(name)!;
  const known = device.decoders.find((decoder) => decoder.id === checkName('decoder', id));
  if (setup) checkPlace(device, id, known, setup);
  const settings = setup ? await settingsFor(bus, device, id, setup) : [];
  draft.replace(
    ({ path }) => isUnder(path, decoderPath(name, id)),
    settings.map((setting) => ({ ...setting, logged: draft.find(setting.path)?.logged ?? false })),
  );

  const revisions = [...(known?.revisions ?? [])];
  if (!isDeepStrictEqual(revisions.at(-1)?.setup, setup)) {
    const input = setup ? inputOfSetup(setup) : inputOf(known!);
    const last =
      input === 'past'
        ? 0
        : await lastSequence(bus, STREAMS[input]).catch((error) => {
            throw new UnavailableError(`The bus did not answer (${messageOf(error)}). Try again.`);
          });
    revisions.push({ number: draft.revision, fromBlock: last + 1, setup });
  }
  const decoder = { id, revisions: revisions.slice(-KEPT_REVISIONS), declared: setup && (declared ?? known?.declared) };
  const decoders = known
    ? device.decoders.map((other) => (other === known ? decoder : other))
    : [...device.decoders, decoder];
  const forgotten = decoders.filter((other) => !latestRevision(other).setup).slice(0, -KEPT_REVISIONS);
  draft.putDevice({ ...device, decoders: decoders.filter((other) => !forgotten.includes(other)) });
  if (setup && inputOfSetup(setup) === 'records') refuseCycle(draft.device(name)!, [id]);
}

function checkPlace(device: Device, id: string, known: Decoder | undefined, setup: DecoderSetup): void {
  if (RESERVED_IDS.includes(id))
    throw new UsageError(`The name "${id}" is taken. Give that decoder another with :id=.`);
  if (known && (setup.past || inputOf(known) !== inputOfSetup(setup)))
    throw new ConflictError(
      `${device.name} has records of another kind or run under "${id}". Give this one another id.`,
    );
  const current = currentDecoders(device);
  if (!current.has(id) && current.size >= MAX_DECODERS)
    throw new LimitError(`A device may have ${MAX_DECODERS} decoders and rules. Remove some.`);
}

async function settingsFor(bus: Bus, device: Device, id: string, setup: DecoderSetup): Promise<Setting[]> {
  const spec = specOf(id, setup);
  if (setup.role === 'derived' || setup.role === 'alert') {
    if (setup.past) throw new UsageError('A rule reads live records only. Give a decoder to run over the past.');
    return settingsOf(device.name, { ...configureRule(spec), format: device }, setup.options);
  }
  if (device.channels.length === 0) throw new UsageError(`${device.name} has no logic channels to decode.`);
  const settings = settingsOf(device.name, await configure(spec, await getModule(bus, setup), device), setup.options);
  return setup.past ? [] : settings;
}

function decodersReadBy(device: Device, id: string): string[] {
  const setup = currentDecoders(device).get(id);
  return setup && inputOfSetup(setup) === 'records' ? configureRule(specOf(id, setup)).rule.decoders : [];
}

function refuseCycle(device: Device, path: string[], cleared = new Set<string>()): void {
  for (const id of decodersReadBy(device, path.at(-1)!)) {
    if (id === path[0]) throw new UsageError(`${id} would read its own points: ${[...path, id].join(' reads ')}.`);
    if (cleared.size < cleared.add(id).size) refuseCycle(device, [...path, id], cleared);
  }
}

/** A rule that names no decoder of its device would stay silent for ever. */
export function checkRuleInputs(device: Device, id: string): void {
  const ids = [...currentDecoders(device).keys()];
  const stranger = decodersReadBy(device, id).find(
    (other) => ![...ids, LOGGED_SETTINGS_ID, INSTRUMENT_ID].includes(other),
  );
  if (stranger)
    throw new UsageError(
      `${id}: ${device.name} has no decoder "${stranger}". It has: ${listOf(ids.filter((other) => other !== id))}.`,
    );
}
