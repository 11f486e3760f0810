import { parseSampleRate } from '../../model/units.ts';
import { parseExactTime, timeUnitExponent } from '../text/decimal.ts';
import { quote } from '../text/lines.ts';
import type { Tokens } from './tokens.ts';

const MAX_SIGNALS = 1_000_000;
const NOT_LOGIC = new Set(['real', 'realtime', 'shortreal', 'string', 'event']);

/** One bit of a variable. */
export interface Signal {
  name: string;
  id: string;
  /** Its place in the variable's value, 0 being the least significant. */
  bit: number;
}

export interface VcdHeader {
  /** In femtoseconds. */
  tick: bigint | undefined;
  sampleRate: number | undefined;
  signals: Signal[];
  ids: Set<string>;
}

export function readHeader(tokens: Tokens): VcdHeader {
  const header: VcdHeader = { tick: undefined, sampleRate: undefined, signals: [], ids: new Set() };
  const scopes: string[] = [];
  const scopeOf: string[] = [];
  for (let token = tokens.next(); token !== '$enddefinitions'; token = tokens.next()) {
    if (token === undefined) throw tokens.lines.error('the file ends before $enddefinitions. Export it again.');
    if (token === 'samplerate:') header.sampleRate = parseSampleRate(tokens.next() ?? '') || undefined;
    if (!token.startsWith('$')) continue;
    const words = tokens.untilEnd(token, token === '$var' ? 3 : 0);
    if (token === '$scope') scopes.push(words.slice(1).join(' '));
    else if (token === '$upscope') scopes.pop();
    else if (token === '$timescale') header.tick = parseTimescale(tokens, words.join(''));
    else if (token === '$comment') header.sampleRate ??= rateInComment(words.join(' '));
    else if (token === '$var') {
      header.ids.add(words[2]);
      for (const signal of signalsOf(tokens, words, MAX_SIGNALS - header.signals.length)) {
        header.signals.push(signal);
        scopeOf.push(scopes.join('.'));
      }
    }
  }
  tokens.untilEnd('$enddefinitions');
  qualifyRepeatedNames(header.signals, scopeOf);
  return header;
}

function parseTimescale(tokens: Tokens, text: string): bigint {
  const [, amount = '', unit = ''] = /^(.*?)([a-zµμ]?s)$/i.exec(text) ?? [];
  const exponent = timeUnitExponent(unit);
  const tick = exponent === undefined ? undefined : parseExactTime(amount, exponent)?.femtoseconds;
  if (tick === undefined || tick <= 0n)
    throw tokens.lines.error(`the timescale ${quote(text)} is not a time, such as 10 ns.`);
  return tick;
}

/** sigrok rounds its times, and states the true rate in a comment. */
function rateInComment(comment: string): number | undefined {
  return parseSampleRate(/Acquisition with .* channels at (.*Hz)/.exec(comment)?.[1] ?? '0') || undefined;
}

function signalsOf(tokens: Tokens, [type, widthText, id, ...reference]: string[], room: number): Signal[] {
  if (NOT_LOGIC.has(type)) return [];
  const width = Number(widthText);
  if (!Number.isInteger(width) || width < 0) throw tokens.lines.error(`the width ${quote(widthText)} is not a number.`);
  if (width > room) throw tokens.lines.error(`the file has more than ${MAX_SIGNALS} bits. Dump fewer signals.`);
  const full = reference.join(' ').replace(/ (\[-?\d+(:-?\d+)?\])$/, '$1') || id;
  if (width === 1) return [{ name: full, id, bit: 0 }];
  const [, name = full, left = width - 1, right = 0] = /^(.*)\[(-?\d+):(-?\d+)\]$/.exec(full) ?? [];
  const step = Number(left) >= Number(right) ? 1 : -1;
  return Array.from({ length: width }, (_, bit) => ({ name: `${name}[${Number(right) + step * bit}]`, id, bit }));
}

/** A name stands alone where it is unique, and otherwise behind its scopes. */
function qualifyRepeatedNames(signals: Signal[], scopeOf: string[]): void {
  const firstScope = new Map<string, string>();
  const repeated = new Set<string>();
  for (const [index, { name }] of signals.entries()) {
    if (!firstScope.has(name)) firstScope.set(name, scopeOf[index]);
    else if (firstScope.get(name) !== scopeOf[index]) repeated.add(name);
  }
  for (const [index, signal] of signals.entries()) {
    if (repeated.has(signal.name) && scopeOf[index]) signal.name = `${scopeOf[index]}.${signal.name}`;
  }
}
