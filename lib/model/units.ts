const EXPONENTS: Record<string, number> = {
  f: -15,
  p: -12,
  n: -9,
  u: -6,
  µ: -6,
  μ: -6,
  m: -3,
  k: 3,
  K: 3,
  M: 6,
  G: 9,
  T: 12,
};
export const SECONDS_IN: Record<string, number> = { ms: 0.001, s: 1, min: 60, h: 3600, d: 86_400, w: 604_800 };
const PREFIXES = ['f', 'p', 'n', 'µ', 'm', '', 'k', 'M', 'G', 'T'];
const QUANTITY = /^([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:e([+-]?\d+))?\s*(.*)$/i;

/**
 * Reads `115200`, `0x48`, `24 MHz`, `1,5 ms`, `30 d` or `2k` as a number in base units; undefined if it is none.
 * `1,500` is refused, since it means 1.5 to some and 1500 to others.
 */
export function parseQuantity(text: string, unit = ''): number | undefined {
  const trimmed = text.trim();
  if (/^0(x[\da-f]+|b[01]+)$/i.test(trimmed)) return Number(trimmed);
  const [, digits, exponent = '0', suffix] = QUANTITY.exec(trimmed) ?? [];
  if (digits === undefined || /^[+-]?[1-9]\d{0,2},\d{3}$/.test(digits)) return undefined;
  if (unit === 's' && /^(min|h|d|w)$/.test(suffix))
    return Number(`${digits.replace(',', '.')}e${exponent}`) * SECONDS_IN[suffix];
  const hasUnit = unit !== '' && suffix.toLowerCase().endsWith(unit.toLowerCase());
  const prefix = hasUnit ? suffix.slice(0, -unit.length).trim() : suffix;
  if (prefix !== '' && !Object.hasOwn(EXPONENTS, prefix)) return undefined;
  // Scaling in the exponent keeps 4.7 µs from becoming 0.000004699999.
  const value = Number(`${digits.replace(',', '.')}e${Number(exponent) + (EXPONENTS[prefix] ?? 0)}`);
  return Number.isFinite(value) ? value : undefined;
}

/** Reads a sample rate as sigrok writes it, where `m` means mega, to the nearest Hz. */
export function parseSampleRate(text: string): number | undefined {
  const normalized = text.trim().replace(/\s*([kmg]?)\s*(hz|s\/s|sps)?$/i, (_, prefix: string) => prefix.toUpperCase());
  const rate = parseQuantity(normalized);
  return rate === undefined || rate < 0 ? undefined : Math.round(rate);
}

/** Splits a value into a number from 1 to 999, rounded to `digits` significant digits, and its SI prefix. */
export function withPrefix(value: number, digits: number): [number, string] {
  const rounded = Number(value.toPrecision(digits));
  if (rounded === 0 || !Number.isFinite(rounded)) return [rounded, ''];
  const exponent = Number(rounded.toExponential().split('e')[1]);
  const step = Math.max(-5, Math.min(4, Math.floor(exponent / 3)));
  return [Number((rounded / 1000 ** step).toPrecision(digits)), PREFIXES[step + 5]];
}

export function formatQuantity(value: number, unit: string, digits = 4): string {
  const [scaled, prefix] = withPrefix(value, digits);
  return `${scaled} ${prefix}${unit}`.trimEnd();
}

/** A reading, with no prefix: units such as °C and % take none. Whole numbers keep every digit. */
export function withUnit(value: number, unit: string, digits = 6): string {
  return `${Number.isInteger(value) ? value : Number(value.toPrecision(digits))} ${unit}`.trimEnd();
}

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
