import { parseTime } from '../../../lib/model/time.ts';
import { formatQuantity, SECONDS_IN } from '../../../lib/model/units.ts';

const padded = (value: number, digits = 2): string => String(value).padStart(digits, '0');

/** Local time of day, with up to six decimals. */
export function clockTime(timeUs: number, decimals = 0): string {
  const date = new Date(Math.floor(timeUs / 1000));
  const fraction = padded(Math.floor(timeUs % 1e6), 6).slice(0, decimals);
  return (
    [date.getHours(), date.getMinutes(), date.getSeconds()].map((part) => padded(part)).join(':') +
    (fraction && `.${fraction}`)
  );
}

export function localDate(timeUs: number): string {
  const date = new Date(timeUs / 1000);
  return `${date.getFullYear()}-${padded(date.getMonth() + 1)}-${padded(date.getDate())}`;
}

/** An ISO 8601 time, with its date unless that is today. */
export function shortTime(time: string, decimals = 0): string {
  const timeUs = parseTime(time);
  const date = localDate(timeUs);
  return `${date === localDate(Date.now() * 1000) ? '' : `${date} `}${clockTime(timeUs, decimals)}`;
}

export function duration(seconds: number, digits = 3): string {
  const unit = ['d', 'h', 'min'].find((name) => Math.abs(seconds) >= 2 * SECONDS_IN[name]);
  return unit
    ? `${Number((seconds / SECONDS_IN[unit]).toPrecision(digits))} ${unit}`
    : formatQuantity(seconds, 's', digits);
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
