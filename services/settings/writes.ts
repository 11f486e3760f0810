import type { Bus } from '../../lib/bus/bus.ts';
import { ConflictError, UsageError } from '../../lib/model/errors.ts';
import { acceptValue, formatValue } from '../../lib/model/setting-values.ts';
import type { Write } from '../../proto/generated/tapline/v1/settings.ts';
import { changeOptions } from './devices.ts';
import type { Draft } from './draft.ts';

const DECODER_OPTION = /^dec\/([^/]+)\/([^/]+)\/(.+)$/s;

/** Checks writes and makes them in a draft. */
export async function applyWrites(bus: Bus, draft: Draft, writes: readonly Write[]): Promise<void> {
  for (const write of writes) checkAccess(draft, write);
  const optionsByDecoder = new Map<string, Record<string, string>>();
  for (const { path, value } of writes) {
    const [, device, decoder, option] = DECODER_OPTION.exec(path) ?? [];
    // A decoder's own form judges its options, so that they mean the same here as after -P.
    if (option)
      optionsByDecoder.set(`${device}/${decoder}`, {
        ...optionsByDecoder.get(`${device}/${decoder}`),
        [option]: formatValue(value),
      });
    else draft.put({ ...draft.get(path), value: acceptValue(draft.get(path), value) });
  }
  for (const [key, options] of optionsByDecoder)
    await changeOptions(bus, draft, ...(key.split('/') as [string, string]), options);
}

function checkAccess(draft: Draft, { path, value, expectedRevision }: Write): void {
  const { readOnly = false, revision = 0 } = draft.find(path) ?? {};
  if (value === undefined || value === null) throw new UsageError(`The write to ${path} has no value. Give one.`);
  if (readOnly) throw new UsageError(`${path} is read-only.`);
  if (expectedRevision !== undefined && expectedRevision !== revision) {
    throw new ConflictError(
      `${path} is at revision ${revision}, not ${expectedRevision}. Read it again before you change it.`,
    );
  }
}
