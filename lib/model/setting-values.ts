import type { Setting } from '../../proto/generated/tapline/v1/settings.ts';
import { listOf, UsageError } from './errors.ts';
import { parseYesOrNo } from './form-values.ts';
import { parseQuantity } from './units.ts';

export type SettingValue = number | boolean | string | SettingValue[];

const MAX_VALUE_CHARACTERS = 65_536;

/** Whether a path is the prefix itself or lies below it. */
export function isUnder(path: string, prefix: string): boolean {
  return prefix === '' || path === prefix || path.startsWith(prefix.endsWith('/') ? prefix : `${prefix}/`);
}

/** A value as a person would type it. */
export function formatValue(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value ?? null);
}

/** The value that a setting takes for what was written to it: one of its type, or text that spells one. */
export function acceptValue(setting: Setting, given: unknown): SettingValue {
  const { path, type, choices } = setting;
  const text = formatValue(given);
  const refusal = (remedy: string): UsageError =>
    new UsageError(`${path} cannot be "${text.slice(0, 80)}": ${remedy}.`);
  if (text.length > MAX_VALUE_CHARACTERS) throw refusal('a value may have 65,536 characters');
  const choice =
    choices.find((entry) => entry === text) ??
    choices.find((entry) => entry.toLowerCase() === text.trim().toLowerCase());
  if (choice !== undefined) return choice;
  switch (type) {
    case 'choice':
      throw refusal(`choose from ${listOf(choices)}`);
    case 'bool':
      if (typeof given === 'number') throw refusal('give true or false');
      return parseYesOrNo(path, text);
    case 'int':
    case 'float':
      return acceptNumber(setting, given, refusal);
    case 'array':
      return acceptArray(given, refusal);
    default:
      if (typeof given !== 'string') throw refusal('give text');
      return given;
  }
}

function acceptNumber(
  { type, unit, min = -Infinity, max = Infinity, choices }: Setting,
  given: unknown,
  refusal: (remedy: string) => Error,
): number {
  const value = typeof given === 'string' ? parseQuantity(given, unit) : given;
  const isNumber = type === 'int' ? Number.isSafeInteger(value) : Number.isFinite(value);
  if (isNumber && (value as number) >= min && (value as number) <= max) return (value as number) + 0;
  const limits = `${min > -Infinity ? ` from ${min}` : ''}${max < Infinity ? ` up to ${max}` : ''}`;
  const words = choices.length > 0 ? `, or ${listOf(choices)}` : '';
  throw refusal(
    `give a ${type === 'int' ? 'whole ' : ''}number${limits}${unit && (limits ? ` ${unit}` : ` in ${unit}`)}${words}`,
  );
}

function acceptArray(given: unknown, refusal: (remedy: string) => Error): SettingValue[] {
  const isPlain = (value: unknown, depth: number): boolean =>
    Array.isArray(value)
      ? depth < 8 && value.every((element) => isPlain(element, depth + 1))
      : typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
  try {
    const value: unknown = typeof given === 'string' ? JSON.parse(given) : given;
    if (Array.isArray(value) && isPlain(value, 0)) return value;
  } catch {
    // Refused below, like any other value that is no list.
  }
  throw refusal('give a JSON list, such as [1, 2.5]');
}

export function isNumeric({ type }: Pick<Setting, 'type'>): boolean {
  return type === 'float' || type === 'int';
}
