// ScopeFoundry's settings files, which are those of Python's configparser with no interpolation.
import type { SettingInfo } from '../model/api.ts';
import { TaplineError } from '../model/errors.ts';

const AREAS = new Map([
  ['hardware', 'hw'],
  ['measure', 'mm'],
  ['measurement', 'mm'],
  ['measurements', 'mm'],
]);

/** The start of the paths in a section or an HDF5 group, under its old name or its new one. */
export function prefixOf(section: string): string {
  return section.replace(/^[^/]+/, (area) => AREAS.get(area) ?? area);
}

/** The text of each key, by path, in the file's order. */
export function parseIni(name: string, text: string): Map<string, string> {
  const sections = new Map<string, Map<string, string[]>>();
  let keys: Map<string, string[]> | undefined;
  let open: { lines: string[]; indent: number } | undefined;
  for (const [index, line] of text.split(/\r*\n|\r/).entries()) {
    const mistake = (problem: string): Error =>
      new TaplineError(`${name}:${index + 1}: ${problem}. Nothing was loaded.`);
    const [content, indent] = [line.trim(), line.search(/\S/)];
    const section = /^\[(.+)\]/.exec(content)?.[1];
    if (/^[#;]/.test(content)) continue;
    if (content === '' || (open && indent > open.indent)) open?.lines.push(content);
    else if (section !== undefined) {
      if (sections.has(section)) throw mistake(`the section [${section}] comes twice`);
      sections.set(section, (keys = new Map()));
      open = undefined;
    } else {
      const [, key, value] = /^([^=:]+?)\s*[=:]\s*(.*)$/s.exec(content) ?? [];
      if (!keys) throw mistake('this line comes before any section, such as [app]');
      if (key === undefined) throw mistake('this line is neither a section nor key = value');
      if (keys.has(key)) throw mistake(`the key "${key}" comes twice`);
      keys.set(key, (open = { lines: [value], indent }).lines);
    }
  }
  const defaults = sections.get('DEFAULT') ?? [];
  sections.delete('DEFAULT');
  const entries = [...sections].flatMap(([section, own]) =>
    [...new Map([...defaults, ...own])].map(
      ([key, lines]) => [`${prefixOf(section.trim())}/${unescapeKey(key)}`, lines.join('\n').trimEnd()] as const,
    ),
  );
  return new Map(entries);
}

/** A script's option may hold what a key cannot. */
const escapeKey = (key: string): string =>
  key.replace(/[=:%\r\n]|^[#;[\s]|\s$/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
const unescapeKey = (key: string): string =>
  key.replace(/%([\da-f]{2})/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));

export function formatIni(settings: readonly SettingInfo[]): string {
  const sections = new Map<string, string>();
  for (const setting of settings) {
    const [, section, key] = /^(app|dec\/[^/]+\/[^/]+|[^/]+\/[^/]+)\/(.*)$/s.exec(setting.path)!;
    if (setting.value !== null)
      sections.set(
        section,
        `${sections.get(section) ?? ''}${escapeKey(key)} = ${spell(setting).replaceAll('\n', '\n\t')}\n`,
      );
  }
  return [...sections].map(([section, lines]) => `[${section}]\n${lines}\n`).join('');
}

/** As Python would write the value. */
export function spell({ type, value }: Pick<SettingInfo, 'type' | 'value'>): string {
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (Array.isArray(value))
    return `[${value.map((element) => (Array.isArray(element) ? spell({ type, value: element }) : JSON.stringify(element))).join(', ')}]`;
  if (typeof value !== 'number' || type === 'int') return String(value);
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e16)) return value.toExponential().replace(/e([+-])(\d)$/, 'e$10$2');
  return Number.isInteger(value) ? value.toFixed(1) : String(value);
}
