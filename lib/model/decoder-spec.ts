import { UsageError } from './errors.ts';
import type { Options } from './form.ts';
import { checkName, toName } from './names.ts';

/** What a module is run for: to decode, or to watch for the pattern that its trigger form describes. */
export type Role = 'decoder' | 'trigger';

/** A parsed `name:option=value:…`. */
export interface DecoderSpec {
  id: string;
  /** A built-in decoder's name, or the path of a script or kernel. */
  name: string;
  role: Role;
  options: Options;
}

export function isModulePath(name: string): boolean {
  return /\.(js|wasm)$/i.test(name);
}

/** Splits at each `separator` that has no backslash before it. */
export function splitEscaped(text: string, separator: ':' | ','): string[] {
  return text.split(new RegExp(`(?<!\\\\)${separator}`)).map((part) => part.replaceAll(`\\${separator}`, separator));
}

/** Parses the decoders and triggers of one device, and gives each an id of its own. */
export function parseDecoderSpecs(decoders: readonly string[], triggers: readonly string[] = []): DecoderSpec[] {
  const parsed = [...decoders.map((text) => parse(text, 'decoder')), ...triggers.map((text) => parse(text, 'trigger'))];
  const taken = new Set<string>();
  for (const { id } of parsed) {
    if (id === undefined) continue;
    if (taken.has(id)) throw new UsageError(`Two decoders have id=${id}. Give each its own.`);
    taken.add(checkName('decoder', id));
  }
  return parsed.map((spec) => ({ ...spec, id: spec.id ?? takeFreeId(spec, taken) }));
}

function parse(text: string, role: Role): Omit<DecoderSpec, 'id'> & { id?: string } {
  // A path may hold colons of its own, so it runs to its extension.
  const name = /^[^=]*?\.(js|wasm)(?=:|$)/i.exec(text)?.[0] ?? text.split(':')[0];
  if (name === '')
    throw new UsageError(`"${text}" names no decoder. Write name:option=value, such as i2c:scl=0:sda=1.`);
  const pairs = new Map<string, string>();
  for (const part of splitEscaped(text.slice(name.length), ':').filter(Boolean)) {
    const equals = part.indexOf('=');
    if (equals < 1) throw new UsageError(`${name}: write "${part}" as option=value (a colon in a value is \\:).`);
    const key = part.slice(0, equals).trim();
    if (pairs.has(key)) throw new UsageError(`${name}: ${key} is given twice. Keep one.`);
    pairs.set(key, part.slice(equals + 1));
  }
  const id = pairs.get('id');
  pairs.delete('id');
  return { id, name, role, options: Object.fromEntries(pairs) };
}

function takeFreeId({ name, role }: Omit<DecoderSpec, 'id'>, taken: Set<string>): string {
  const stem = name.replace(/^.*[\\/]/, '').replace(/\.(js|wasm)$/i, '');
  const base = toName(role === 'trigger' ? `${stem}-trigger` : stem);
  let id = base;
  for (let number = 2; taken.has(id); number++) id = `${base}-${number}`;
  taken.add(id);
  return id;
}
