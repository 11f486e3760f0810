// What lies under the pointer.
import { BUSY } from '../../../lib/model/api.ts';
import { lowerBound } from '../../../lib/model/block.ts';
import { formatQuantity, withUnit } from '../../../lib/model/units.ts';
import { clockTime, duration } from '../ui/format.ts';
import { scaleOf } from './draw/series.ts';
import { channelKey } from './looks.ts';
import type { Row } from './rows.ts';
import { showExtreme, showRecord } from './seek.ts';
import type { Snapshot } from './snapshot.ts';
import type { Timeline } from './timeline.ts';
import { between, type Instant, instantAt, instantIn } from './view.ts';

const REACH_PIXELS = { point: 30, edge: 6, mark: 4 };

export interface Pointed {
  lines: string[];
  /** What a click does. */
  open?(): unknown;
}

interface Spot {
  timeline: Timeline;
  snapshot: Snapshot;
  /** After the snapshot's start. */
  us: number;
  usPerPixel: number;
  row?: Row;
}

function spotAt(timeline: Timeline, x: number, y: number): Spot | undefined {
  const { snapshot, navigator, rows, width } = timeline;
  const row = rows.find(({ top, height }) => y >= top && y < top + height);
  return (
    snapshot && {
      timeline,
      snapshot,
      row,
      us: between(instantAt(snapshot.fromUs), instantIn(navigator.view, x / width)),
      usPerPixel: navigator.view.spanUs / width,
    }
  );
}

function pulseAt({ snapshot, us }: Spot, channel: number): Pointed | undefined {
  const { at_us = [], state = [] } = snapshot.traces.find(({ index }) => index === channel) ?? {};
  const at = lowerBound(at_us, us) - 1;
  if (![-1, 0, 1].every((step) => state[at + step] < BUSY)) return undefined;
  const [widthUs, periodUs] = [at_us[at + 1] - at_us[at], state[at + 2] < BUSY ? at_us[at + 2] - at_us[at] : 0];
  const period =
    periodUs > 0 ? [`Period ${duration(periodUs / 1e6, 5)}, ${formatQuantity(1e6 / periodUs, 'Hz', 5)}`] : [];
  return { lines: [`${state[at] ? 'High' : 'Low'} for ${duration(widthUs / 1e6, 5)}`, ...period] };
}

function itemAt({ timeline, snapshot, us, usPerPixel }: Spot, { key }: Row): Pointed | undefined {
  const { record } =
    snapshot.items.get(key)?.findLast(({ startUs, endUs }) => startUs - usPerPixel <= us && us <= endUs + usPerPixel) ??
    {};
  const fields = Object.entries(record?.fields ?? {}).map(([name, value]) => `${name}: ${value}`);
  return (
    record && {
      lines: [record.text[0] ?? record.type, ...fields.slice(0, 12)],
      open: () => showRecord(timeline, record),
    }
  );
}

function pointAt(
  { timeline, snapshot, us, usPerPixel }: Spot,
  row: Row & { kind: 'vac' },
  y: number,
): Pointed | undefined {
  const series = snapshot.series.find((each) => channelKey(each) === row.key);
  if (!series) return undefined;
  const [{ time_us }, { start, spanUs }, timeUs] = [series, timeline.navigator.view, snapshot.fromUs + us];
  const { yOf } = scaleOf(series, start.us, start.us + spanUs, row);
  const [first, end] = [-1, 1].map((side) => lowerBound(time_us, timeUs + side * REACH_PIXELS.point * usPerPixel));
  const candidates = time_us
    .slice(first, end)
    .flatMap((_, step) => (['min', 'max'] as const).map((extreme) => ({ at: first + step, extreme })));
  const distanceOf = ({ at, extreme }: (typeof candidates)[number]): number =>
    Math.hypot((time_us[at] - timeUs) / usPerPixel, yOf(series[extreme][at]) - y);
  const [nearest] = candidates.sort((a, b) => distanceOf(a) - distanceOf(b));
  if (!nearest) return undefined;
  const { at, extreme } = nearest;
  const fromUs = series.count[at] === 1 ? time_us[at] : (time_us[at - 1] ?? snapshot.fromUs - 1) + 1;
  return {
    lines: [
      withUnit(series[extreme][at], row.look.unit),
      clockTime(time_us[at], 3),
      ...(timeline.device.channels.length > 0 ? ['Click to see it on the wire'] : []),
    ],
    open: () => showExtreme(timeline, row.channel, fromUs, time_us[at], extreme),
  };
}

function markAt({ snapshot, us, usPerPixel }: Spot): Pointed | undefined {
  const reachUs = REACH_PIXELS.mark * usPerPixel;
  const lines = snapshot.marks.flatMap(({ record, startUs, endUs }) =>
    us < startUs - reachUs || us > endUs + reachUs
      ? []
      : record.kind === 'gap'
        ? `Gap: ${record.reason}`
        : record.kind === 'event'
          ? `${record.decoder}: ${record.message}`
          : [],
  );
  return lines.length > 0 ? { lines: [...new Set(lines)].slice(0, 6) } : undefined;
}

/** Above the rows, `y` is negative. */
export function pointedAt(timeline: Timeline, x: number, y: number): Pointed | undefined {
  const spot = spotAt(timeline, x, y);
  if (!spot) return undefined;
  const { row } = spot;
  const own =
    row &&
    (row.kind === 'logic'
      ? pulseAt(spot, row.channel)
      : row.kind === 'items'
        ? itemAt(spot, row)
        : pointAt(spot, row, y));
  return own ?? markAt(spot);
}

/** The nearest edge if one is close, on the row under the pointer or else on any. */
export function snappedAt(timeline: Timeline, x: number, y: number): Instant {
  const spot = spotAt(timeline, x, y);
  if (!spot) return instantIn(timeline.navigator.view, x / timeline.width);
  const { snapshot, row, us, usPerPixel } = spot;
  const edges = snapshot.traces
    .filter(({ index }) => row?.kind !== 'logic' || row.channel === index)
    .flatMap(({ at_us }) => at_us.slice(Math.max(1, lowerBound(at_us, us) - 1), lowerBound(at_us, us) + 1))
    .filter((edgeUs) => Math.abs(edgeUs - us) <= REACH_PIXELS.edge * usPerPixel)
    .sort((a, b) => Math.abs(a - us) - Math.abs(b - us));
  return instantAt(snapshot.fromUs, edges[0] ?? us);
}
