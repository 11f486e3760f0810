import { UsageError } from './errors.ts';

/** Names become parts of NATS subjects, keys and setting paths, so they are kept to what is safe in all of those. */
const NAME = /^[A-Za-z0-9_][A-Za-z0-9_-]{0,63}$/;

export function checkName(what: string, name: string): string {
  if (NAME.test(name)) return name;
  throw new UsageError(`"${name}" cannot name a ${what}: use 1 to 64 letters, digits, _ and -, with no - first.`);
}

export function checkTags(tags: string[]): string[] {
  if (tags.length <= 16 && tags.every((tag) => /^\S(.{0,30}\S)?$/.test(tag))) return tags;
  throw new UsageError('A device may have 16 tags, each of 1 to 32 characters.');
}

/** The nearest valid name, for one that is derived from a file's name. */
export function toName(text: string): string {
  return text
    .replace(/[^A-Za-z0-9_-]+/g, '_')
    .replace(/^-|^$/, '_')
    .slice(0, 60);
}

/** What stands for the decoder in the records of logged settings, and in those that an instrument makes itself. */
export const LOGGED_SETTINGS_ID = 'settings';
export const INSTRUMENT_ID = 'instrument';
/** Under this come batches with no records, by which a rule learns that time has passed. */
export const CLOCK_ID = '_clock';
export const RESERVED_IDS = [LOGGED_SETTINGS_ID, INSTRUMENT_ID, CLOCK_ID];
