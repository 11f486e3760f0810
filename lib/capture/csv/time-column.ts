import { parseIsoTime } from '../../model/time.ts';
import { FEMTOSECONDS } from '../rate-inference.ts';
import { type ExactTime, parseExactTime, timeUnitExponent } from '../text/decimal.ts';

const SECONDS = 15;

export function isSampleHeading(heading: string): boolean {
  return /^samples?\b(?!.*(clk|clock))\s*(#|no\.?|number|index)?$/i.test(heading);
}

export function isTimeHeading(heading: string): boolean {
  const isUnit = heading.length > 2 && /seconds?$/i.test(heading) && timeUnitExponent(heading) !== undefined;
  return (
    /^(times?|timestamp|t(?=\s*[[(]))(\s*[[(].*[\])]|_\w?s|\s+\w?s)?$/i.test(heading) ||
    isUnit ||
    isSampleHeading(heading)
  );
}

/** The power of ten of the unit that a heading such as `Time [ms]` names. */
export function headingUnit(heading: string): number | undefined {
  return timeUnitExponent(/([a-zµμ]+)[\])]?$/i.exec(heading)?.[1] ?? '');
}

export function looksLikeTime(cell: string): boolean {
  return parseTimeCell(cell, SECONDS) !== undefined;
}

/** Reads `0.948089000`, `1,2E-06`, `4.860 530 ms` or an ISO 8601 stamp. A unit in the cell outranks the column's. */
export function parseTimeCell(cell: string, columnUnit = SECONDS): ExactTime | undefined {
  const plain = parseExactTime(cell, columnUnit);
  if (plain) return plain;
  const iso = parseIsoTime(cell);
  if (iso) {
    const fraction = parseExactTime(`0.${iso.fraction}`, SECONDS)!;
    return { ...fraction, femtoseconds: BigInt(iso.seconds) * FEMTOSECONDS + fraction.femtoseconds };
  }
  const [, digits = '', unit = ''] = /^'?(.*?)([a-zµμ]?s)?$/i.exec(cell.replace(/\s/g, '').replace('−', '-')) ?? [];
  const exponent = unit === '' ? columnUnit : timeUnitExponent(unit);
  return exponent === undefined ? undefined : parseExactTime(digits, exponent);
}
