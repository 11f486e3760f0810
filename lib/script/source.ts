import { existsSync, readFileSync } from 'node:fs';
import { decodeText } from '../capture/text/encoding.ts';
import { type DecoderModule, findFile } from '../decode/module.ts';
import { TaplineError } from '../model/errors.ts';
import { assetPath } from '../wasm/assets.ts';
import { type Quirks, quirksOf } from './quirks.ts';

const TAGS = [
  'NAME',
  'DESCRIPTION',
  'VERSION',
  'AUTHOR_NAME',
  'AUTHOR_URL',
  'HELP_URL',
  'COPYRIGHT',
  'LICENSE',
  'RELEASE_NOTES',
] as const;
export type Header = Partial<Record<(typeof TAGS)[number], string>>;

export interface Script {
  /** The file's name, without any folder. */
  name: string;
  source: string;
  header: Header;
  quirks: Quirks;
}

const parsed = new WeakMap<Uint8Array, Script>();

function parseScript(name: string, bytes: Uint8Array): Script {
  if (parsed.has(bytes)) return parsed.get(bytes)!;
  const text = decodeText(bytes);
  const header: Header = {};
  for (const tag of TAGS) {
    // The tags look like XML but hold free text, so no XML parser would do.
    const start = text.indexOf(`<${tag}>`);
    const end = start < 0 ? -1 : text.indexOf(`</${tag}>`, start);
    if (end >= 0) header[tag] = text.slice(start + tag.length + 2, end).trim();
  }
  const quirks = quirksOf(header.NAME);
  const script = { name, source: quirks.repair ? text.replace(...quirks.repair) : text, header, quirks };
  parsed.set(bytes, script);
  return script;
}

export function entryScript({ entry, files }: DecoderModule): Script {
  return parseScript(entry, files.get(entry)!);
}

/** A script beside the caller, if there is one of that name. */
export function siblingScript(module: DecoderModule, name: string): Script | undefined {
  const file = /\.js$/i.test(name) && !name.includes('/') ? findFile(module, name) : undefined;
  return file === undefined ? undefined : parseScript(file, module.files.get(file)!);
}

/** A script whose form or builder another one loads: a sibling, or else Tapline's stand-in for the vendor's. */
export function libraryScript(module: DecoderModule, name: string): Script {
  const standIn = /^\w+\.js$/i.test(name) ? assetPath('decoders', 'stand-ins', name.toLowerCase()) : '';
  const script =
    siblingScript(module, name) ?? (existsSync(standIn) ? parseScript(name, readFileSync(standIn)) : undefined);
  if (!script) throw noSuchScript(module, name);
  return script;
}

export function noSuchScript({ entry }: DecoderModule, name: string): TaplineError {
  return new TaplineError(
    `${entry} needs ${name.slice(0, 100)}. Put that file beside it, and name it in one string literal.`,
  );
}

/**
 * The source inside a function, where QuickJS finds variables faster than on the global object. A script that could
 * tell the difference is left as it is. The function shares the first line, so that line numbers stay true.
 */
export function enclosed(source: string): string {
  if (
    /\b(eval|Function|globalThis|load_scipt|use strict)\b|\bthis\s*[^.\s\w]|^#!/.test(
      source.replace(/^\s*(\/\/|\*).*/gm, ''),
    )
  )
    return source;
  const names = new Set(Array.from(source.matchAll(/\bthis\s*\.\s*([\w$]+)/g), ([, name]) => name));
  return `(function(ScanaStudio){__enclose(__text=>eval(__text),${JSON.stringify([...names])});${source}\n}).call(this,ScanaStudio)`;
}
