import { UsageError } from './errors.ts';
import { SECONDS_IN } from './units.ts';

/** Ties a capture's sample numbers to wall time. Times are microseconds since 1970, which a double holds exactly. */
export interface SampleClock {
  sample: number;
  timeUs: number;
  sampleRate: number;
}

export function timeOf(clock: SampleClock, sample: number): number {
  return Math.round(clock.timeUs + ((sample - clock.sample) * 1e6) / clock.sampleRate);
}

/** From 1970 to 2100, which every store and format can hold. */
export function isPlausibleTime(timeUs: number): boolean {
  return timeUs >= 0 && timeUs < 4.1e15;
}

export function formatTime(timeUs: number): string {
  const milliseconds = Math.floor(timeUs / 1000);
  return new Date(milliseconds).toISOString().replace('Z', `${String(timeUs - milliseconds * 1000).padStart(3, '0')}Z`);
}

const ISO_8601 = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:[.,](\d+))?\s*(Z|[+-]\d\d:?\d\d)?)?$/i;

/** Splits an ISO 8601 time, local if it has no zone, into whole seconds since 1970 and the digits of its fraction. */
export function parseIsoTime(text: string): { seconds: number; fraction: string } | undefined {
  const [, date, time = '00:00', fraction = '', zone = ''] = ISO_8601.exec(text) ?? [];
  const milliseconds = Date.parse(`${date}T${time}${zone.toUpperCase()}`);
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(milliseconds) || !new Date(date).toISOString().startsWith(date)) return undefined;
  return { seconds: milliseconds / 1000, fraction };
}

/** Reads ISO 8601, `now` or a time ago such as `-2h`, to microseconds. */
export function parseTime(text: string, nowUs = Date.now() * 1000): number {
  const trimmed = text.trim();
  if (trimmed === 'now') return nowUs;
  const [, amount, unit] = /^(?:now)?-(\d+(?:\.\d+)?)\s*(ms|s|min|m|h|d|w)$/.exec(trimmed) ?? [];
  if (unit) return Math.round(nowUs - Number(amount) * SECONDS_IN[unit === 'm' ? 'min' : unit] * 1e6);
  const iso = parseIsoTime(trimmed);
  if (iso) return iso.seconds * 1e6 + Number(iso.fraction.padEnd(6, '0').slice(0, 6));
  throw new UsageError(
    `"${text}" is not a time. Write ISO 8601, such as 2026-03-01T14:00:00Z, or a time ago, such as -2h.`,
  );
}
