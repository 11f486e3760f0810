/** Powers of ten that turn a time in each unit into femtoseconds. */
const UNIT_EXPONENTS: [RegExp, number][] = [
  [/^(s|secs?|seconds?)$/, 15],
  [/^(ms|milliseconds?)$/, 12],
  [/^([uµμ]s|microseconds?)$/, 9],
  [/^(ns|nanoseconds?)$/, 6],
  [/^(ps|picoseconds?)$/, 3],
  [/^(fs|femtoseconds?)$/, 0],
];
const POWERS = Array.from({ length: 41 }, (_, exponent) => 10n ** BigInt(exponent));
const DECIMAL = /^([+-]?)(\d*)(?:[.,](\d*))?(?:[eE]([+-]?\d+))?$/;

export function timeUnitExponent(unit: string): number | undefined {
  return UNIT_EXPONENTS.find(([pattern]) => pattern.test(unit.toLowerCase()))?.[1];
}

export interface ExactTime {
  femtoseconds: bigint;
  /** The power of ten, in femtoseconds, of the last digit given. */
  lastDigit: number;
}

/** Reads a decimal number of units without the rounding of a float. A comma counts as a decimal point. */
export function parseExactTime(text: string, unitExponent: number): ExactTime | undefined {
  const [, sign, whole, fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  if (!whole && !fraction) return undefined;
  const lastDigit = unitExponent + Number(exponent) - fraction.length;
  const scale = POWERS[Math.abs(lastDigit)];
  if (scale === undefined) return undefined;
  const digits = BigInt(whole + fraction);
  const size = lastDigit >= 0 ? digits * scale : (digits + scale / 2n) / scale;
  return { femtoseconds: sign === '-' ? -size : size, lastDigit: Math.max(0, lastDigit) };
}
