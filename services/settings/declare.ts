// Settings and links as their owners declare them: a device's host, or a fleet file.
import { isDeepStrictEqual } from 'node:util';
import type { Bus } from '../../lib/bus/bus.ts';
import { linkUnder, pathsOf } from '../../lib/model/declarations.ts';
import { LimitError, UsageError } from '../../lib/model/errors.ts';
import { acceptValue, isUnder } from '../../lib/model/setting-values.ts';
import type {
  DeclareDeviceRequest,
  DeclareFleetRequest,
  DeclareMeasurementRequest,
  Link,
  Setting,
} from '../../proto/generated/tapline/v1/settings.ts';
import { declareRules } from './devices.ts';
import type { Draft } from './draft.ts';
import { followLinks, setLogged } from './writes.ts';

const MAX_DEVICE_SETTINGS = 1000;
const MAX_LINKS = 1000;

/** To be called before the device itself is put, since a new source starts from its own values. */
export function declareHardware(
  draft: Draft,
  { name, source, settings, given, keepsChanges }: DeclareDeviceRequest,
): void {
  if (settings.length > MAX_DEVICE_SETTINGS) throw new LimitError(`A device may have ${MAX_DEVICE_SETTINGS} settings.`);
  const isSameSource = draft.device(name)?.source === source;
  const merged = settings.map((declared): Setting => {
    const path = `hw/${name}/${declared.path}`;
    const stored = isSameSource ? keepable(draft.find(path), declared) : undefined;
    const isGiven =
      given.includes(declared.path) && !(keepsChanges && isDeepStrictEqual(stored?.declared, declared.value));
    const value = stored && !isGiven && !(declared.readOnly && declared.restored) ? stored.value : declared.value;
    // A restored setting starts at its declared value; any other is taken to be as it was last known.
    const confirmed = declared.restored ? declared.value : stored?.pending ? stored.pending.confirmed : stored?.value;
    const mustWrite =
      !declared.readOnly && (stored || declared.restored ? !isDeepStrictEqual(value, confirmed) : isGiven);
    const pending = mustWrite ? { confirmed: confirmed ?? value } : undefined;
    return {
      ...declared,
      path,
      value,
      declared: declared.value,
      pending,
      logged: stored?.logged ?? declared.logged,
      problem: stored?.problem ?? '',
    };
  });
  draft.replace(({ path }) => isUnder(path, `hw/${name}`), merged);
}

export function declareDeviceLinks(bus: Bus, draft: Draft, { name, links }: DeclareDeviceRequest): Promise<void> {
  return declareLinks(
    bus,
    draft,
    `hw/${name}`,
    links.map((link) => linkUnder(`hw/${name}`, link)),
  );
}

/** A value in the file wins if it has changed there since the last declaration; otherwise the stored one stands. */
export async function declareFleet(
  bus: Bus,
  draft: Draft,
  { settings, links, rules }: DeclareFleetRequest,
): Promise<void> {
  const merged = settings.map((declared): Setting => {
    if (!/^(app|mm\/[^/]+)\/[^/]+$/.test(declared.path))
      throw new UsageError(`A fleet cannot declare ${declared.path}: only app/NAME and mm/MEASUREMENT/NAME.`);
    const stored = keepable(draft.find(declared.path), declared);
    const value = stored && isDeepStrictEqual(stored.declared, declared.value) ? stored.value : declared.value;
    return {
      ...declared,
      value,
      declared: declared.value,
      logged: declared.logged || Boolean(stored?.logged),
      fromFleet: draft.find(declared.path)?.fromFleet ?? true,
    };
  });
  draft.replace(({ fromFleet }) => fromFleet, merged);
  for (const { path, logged } of merged) if (logged) setLogged(draft, path, true);
  await declareRules(bus, draft, rules);
  await declareLinks(bus, draft, 'fleet', links);
}

/** What a fleet file has declared beside them stays. */
export function declareMeasurement(
  bus: Bus,
  draft: Draft,
  { name, settings, links }: DeclareMeasurementRequest,
): Promise<void> {
  const merged = settings.map((declared): Setting => {
    const path = `mm/${name}/${declared.path}`;
    const { value, logged } = keepable(draft.find(path), declared) ?? declared;
    return { ...declared, path, value, logged, declared: draft.find(path)?.declared };
  });
  draft.replace(({ path, fromFleet }) => isUnder(path, `mm/${name}`) && !fromFleet, merged);
  for (const { path, logged } of merged) if (logged) setLogged(draft, path, true);
  return declareLinks(bus, draft, `mm/${name}`, links);
}

/** The stored setting, if its value still suits the new declaration. */
function keepable(stored: Setting | undefined, declared: Setting): Setting | undefined {
  try {
    return stored && { ...stored, value: acceptValue(declared, stored.value) };
  } catch {
    return undefined;
  }
}

/** A declaration never runs a link backwards: wherever something is new, targets are computed afresh. */
async function declareLinks(bus: Bus, draft: Draft, owner: string, links: Link[]): Promise<void> {
  if (links.length > MAX_LINKS) throw new LimitError(`One declaration may have ${MAX_LINKS} links.`);
  const changed = new Set(
    draft.changed().flatMap(({ path, value }) => (value === draft.stored(path)?.value ? [] : path)),
  );
  const fresh = draft.putLinks(owner, links) ? links : [];
  const touched = [...fresh, ...draft.links().filter((link) => pathsOf(link).some((path) => changed.has(path)))];
  const sources = touched.flatMap(({ formula, range }) =>
    formula ? Object.values(formula.inputs) : ['min', 'max', 'num'].map((part) => `${range}_${part}`),
  );
  await followLinks(bus, draft, new Set(), sources);
}
