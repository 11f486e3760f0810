import { resolve } from 'node:path';
import h5wasm, { type Attribute, Group } from 'h5wasm/node';
import { TaplineError } from '../model/errors.ts';
import { prefixOf } from './ini.ts';

/** ScopeFoundry's layout is three deep; a limit also ends a walk through groups that link to each other. */
const MAX_DEPTH = 4;
const MAX_GROUPS = 100_000;

/** The attributes of every group named `settings` in one of ScopeFoundry's data files, by path. */
export async function readHdf5Settings(path: string): Promise<Map<string, unknown>> {
  (await h5wasm.ready).activate_throwing_error_handler();
  const values = new Map<string, unknown>();
  let groups = 0;
  function walk(group: Group, names: string[]): void {
    if (++groups > MAX_GROUPS) throw new Error('too many groups');
    if (names.at(-1) === 'settings') {
      for (const [name, attribute] of Object.entries(group.attrs))
        values.set(`${prefixOf(names.slice(0, -1).join('/'))}/${name}`, valueOf(attribute));
    } else if (names.length < MAX_DEPTH) {
      for (const name of group.keys()) {
        const child = group.get(name);
        if (child instanceof Group) walk(child, [...names, name]);
      }
    }
  }
  try {
    const file = new h5wasm.File(resolve(path), 'r');
    try {
      walk(file, []);
    } finally {
      file.close();
    }
  } catch (cause) {
    throw new TaplineError(`${path} is damaged, or is still being written. Nothing was loaded.`, { cause });
  }
  return values;
}

/** Null for what no setting can hold. h5py stores a truth value as an enumeration. */
function valueOf(attribute: Attribute): unknown {
  const isBoolean =
    Object.keys(attribute.metadata.enum_type?.members ?? {})
      .sort()
      .join() === 'FALSE,TRUE';
  const plain = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(plain);
    if (typeof value === 'number') return isBoolean ? value !== 0 : Number.isFinite(value) ? value : String(value);
    return typeof value === 'string' || typeof value === 'boolean' ? value : null;
  };
  return plain(attribute.to_array());
}
