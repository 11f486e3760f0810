import { formatTime, parseIsoTime } from '../../../lib/model/time.ts';

/** A double cannot tell fast samples apart in microseconds since 1970, so the fraction is kept beside them. */
export interface Instant {
  us: number;
  fraction: number;
}

/** A stretch of time. */
export interface View {
  start: Instant;
  spanUs: number;
}

export const MAX_SPAN_US = 400 * 86_400e6;
const LATEST_US = 4e15;

export function instantAt(us: number, plusUs = 0): Instant {
  const rest = us - Math.floor(us) + plusUs;
  return { us: Math.floor(us) + Math.floor(rest), fraction: rest - Math.floor(rest) };
}

export const shifted = ({ us, fraction }: Instant, byUs: number): Instant => instantAt(us, fraction + byUs);
export const between = (from: Instant, to: Instant): number => to.us - from.us + (to.fraction - from.fraction);

/** `place` runs from 0 at the left to 1 at the right. */
export const instantIn = ({ start, spanUs }: View, place: number): Instant => shifted(start, place * spanUs);
export const placeIn = ({ start, spanUs }: View, instant: Instant): number => between(start, instant) / spanUs;

/** The view of this length that has the instant at that place. */
export function viewWith(instant: Instant, place: number, spanUs: number): View {
  const start = shifted(instant, -place * spanUs);
  return { start: start.us < 0 ? instantAt(0) : start.us > LATEST_US ? instantAt(LATEST_US) : start, spanUs };
}

/** A part of the way from one view to another: a steady zoom around the one point that both have in the same place. */
export function blend(from: View, to: View, part: number): View {
  const spanUs = from.spanUs * (to.spanUs / from.spanUs) ** part;
  const left =
    Math.abs(to.spanUs / from.spanUs - 1) < 0.01 ? 1 - part : (spanUs - to.spanUs) / (from.spanUs - to.spanUs);
  return { start: shifted(to.start, left * between(to.start, from.start)), spanUs };
}

/** For a query, which takes whole microseconds. */
export function rangeOf(view: View): { from: string; to: string } {
  return { from: formatTime(view.start.us), to: formatTime(instantIn(view, 1).us + 1) };
}

/** ISO 8601, down to picoseconds if there are any. */
export function formatInstant({ us, fraction }: Instant): string {
  const digits = String(Math.floor(fraction * 1e6))
    .padStart(6, '0')
    .replace(/0+$/, '');
  return formatTime(us).replace('Z', `${digits}Z`);
}

/** Also takes milliseconds since 1970, which is what Grafana puts into a link. */
export function parseInstant(text: string | null): Instant | undefined {
  if (/^\d{10,13}(\.\d+)?$/.test(text ?? '')) return instantAt(Math.min(LATEST_US, Math.round(1000 * Number(text))));
  const time = parseIsoTime(text ?? '');
  if (!time || time.seconds < 0 || time.seconds * 1e6 > LATEST_US) return undefined;
  const digits = time.fraction.padEnd(6, '0');
  return { us: time.seconds * 1e6 + Number(digits.slice(0, 6)), fraction: Number(`0.${digits.slice(6)}0`) };
}
