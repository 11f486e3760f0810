import { isDeepStrictEqual } from 'node:util';
import type { Bus } from '../../lib/bus/bus.ts';
import { ConflictError, UsageError } from '../../lib/model/errors.ts';
import { acceptValue, formatValue, isNumeric } from '../../lib/model/setting-values.ts';
import { Device } from '../../proto/generated/tapline/v1/devices.ts';
import type { Setting, Write } from '../../proto/generated/tapline/v1/settings.ts';
import { changeOptions } from './devices.ts';
import type { Draft } from './draft.ts';
import { LinkSolver } from './links.ts';
import { channelDeviceOf } from './logged.ts';

const DECODER_OPTION = /^dec\/([^/]+)\/([^/]+)\/(.+)$/s;

export type Values = Map<string, unknown>;

/** Checks writes and makes them in a draft, with all that follows from them. */
export async function applyWrites(bus: Bus, draft: Draft, writes: readonly Write[]): Promise<void> {
  for (const write of writes) checkAccess(draft, write);
  const values: Values = new Map(writes.filter(hasValue).map(({ path, value }) => [path, value]));
  await assign(bus, draft, values);
  await followLinks(bus, draft, new Set(values.keys()));
  for (const { path, logged } of writes) if (logged !== undefined) setLogged(draft, path, logged);
}

/** Stores values that a device has now, whatever was asked of it. */
export async function applyReports(bus: Bus, draft: Draft, values: Values, problem = ''): Promise<void> {
  for (const [path, reported] of values) {
    const setting = draft.get(path);
    // The device is the authority on its own value, even outside the limits for writing.
    draft.put({
      ...setting,
      value: acceptValue({ ...setting, min: undefined, max: undefined }, reported),
      pending: undefined,
      problem,
    });
  }
  await followLinks(bus, draft, new Set(values.keys()), values.keys());
}

/** Lets links react to `stirred`: by default, every value that the draft changes. */
export async function followLinks(
  bus: Bus,
  draft: Draft,
  fixed: ReadonlySet<string>,
  stirred?: Iterable<string>,
): Promise<void> {
  const changed =
    stirred ?? draft.changed().flatMap(({ path, value }) => (value === draft.stored(path)?.value ? [] : path));
  const get = (path: string): number | undefined =>
    typeof draft.find(path)?.value === 'number' ? draft.get(path).value : undefined;
  const solver = new LinkSolver(draft.links(), { get, isWhole: (path) => draft.get(path).type === 'int' }, fixed);
  await assign(bus, draft, solver.settle(changed));
}

/** A changed value of a device is pending until the device has taken it. */
async function assign(bus: Bus, draft: Draft, values: Values): Promise<void> {
  const optionsByDecoder = new Map<string, Record<string, string>>();
  for (const [path, given] of values) {
    const [, device, decoder, option] = DECODER_OPTION.exec(path) ?? [];
    if (option) {
      // A decoder's own form judges its options, so that they mean the same here as after -P.
      const isSame = draft.find(path) && formatValue(draft.get(path).value) === formatValue(given);
      if (!isSame)
        optionsByDecoder.set(`${device}/${decoder}`, {
          ...optionsByDecoder.get(`${device}/${decoder}`),
          [option]: formatValue(given),
        });
      continue;
    }
    const setting = draft.get(path);
    const value = acceptValue(setting, given);
    if (!isDeepStrictEqual(value, setting.value))
      draft.put({ ...setting, value, problem: '', pending: pendingOf(setting) });
  }
  for (const [key, options] of optionsByDecoder)
    await changeOptions(bus, draft, ...(key.split('/') as [string, string]), options);
}

function pendingOf({ path, readOnly, pending, value }: Setting): Setting['pending'] {
  return path.startsWith('hw/') && !readOnly ? (pending ?? { confirmed: value }) : undefined;
}

function hasValue({ value }: Write): boolean {
  return value !== undefined && value !== null;
}

function checkAccess(draft: Draft, write: Write): void {
  const { path, expectedRevision, logged } = write;
  const { readOnly = false, revision = 0 } = draft.find(path) ?? {};
  if (!hasValue(write) && logged === undefined) throw new UsageError(`The write to ${path} has no value. Give one.`);
  if (hasValue(write) && readOnly) throw new UsageError(`${path} is read-only.`);
  if (expectedRevision !== undefined && expectedRevision !== revision) {
    throw new ConflictError(
      `${path} is at revision ${revision}, not ${expectedRevision}. Read it again before you change it.`,
    );
  }
}

export function setLogged(draft: Draft, path: string, logged: boolean): void {
  if (!isNumeric(draft.get(path))) throw new UsageError(`${path} is no number, so it cannot be logged as a channel.`);
  draft.put({ ...draft.get(path), logged });
  const name = channelDeviceOf(path);
  if (logged && !draft.device(name)) draft.putDevice(Device.create({ name, source: 'settings' }));
}

/** Parts a file's writes into those to make, and the reasons for skipping the others. */
export function screenFile(draft: Draft, writes: readonly Write[]): { kept: Write[]; skipped: Record<string, string> } {
  const computed = new Set(
    draft
      .links()
      .flatMap(({ formula }) => (formula && Object.keys(formula.reverse).length === 0 ? formula.target : [])),
  );
  const [kept, skipped]: [Write[], [string, string][]] = [[], []];
  for (const write of writes) {
    const { path, value } = write;
    const setting = draft.find(path);
    if (!setting) skipped.push([path, 'there is no such setting']);
    else if (setting.protected) skipped.push([path, 'it is protected']);
    else if (setting.readOnly) skipped.push([path, 'it is read-only']);
    else if (computed.has(path)) skipped.push([path, 'it is computed from others']);
    else if (value === null) skipped.push([path, 'its value is of no type that a setting has']);
    else kept.push({ ...write, value: fromPython(setting, value) });
  }
  return { kept, skipped: Object.fromEntries(skipped) };
}

/** ScopeFoundry's files may hold a truth value for a number, and the other way round. */
function fromPython(setting: Setting, value: unknown): unknown {
  if (isNumeric(setting) && ['True', 'False', true, false].includes(value as string))
    return Number(value === 'True' || value === true);
  if (setting.type === 'bool') return /^[tf]$/i.test(String(value)) ? /t/i.test(String(value)) : formatValue(value);
  return value;
}
