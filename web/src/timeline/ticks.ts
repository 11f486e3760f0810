import { formatQuantity } from '../../../lib/model/units.ts';
import { clockTime, localDate } from '../ui/format.ts';
import { between, instantAt, type View } from './view.ts';

const TICK_PIXELS = 90;
const DAY_US = 86_400e6;
const CLOCK_STEPS_US = [1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 21_600, 43_200].map(
  (seconds) => seconds * 1e6,
);

export interface Ticks {
  /** What the labels leave out: the date, and when close the time that they count from. */
  origin: string;
  ticks: { x: number; label: string }[];
}

function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least)!;
}

export function ticksOf({ start, spanUs }: View, width: number): Ticks {
  const least = (spanUs * TICK_PIXELS) / Math.max(width, 1);
  const ticks: Ticks['ticks'] = [];
  const add = (fromStartUs: number, label: string): unknown => ticks.push({ x: (fromStartUs / spanUs) * width, label });
  if (least > 0.5e6) {
    const step =
      CLOCK_STEPS_US.find((candidate) => candidate >= least) ?? DAY_US * roundStep(Math.max(1, least / DAY_US));
    const zoneUs = -60e6 * new Date(start.us / 1000).getTimezoneOffset();
    for (let us = Math.ceil((start.us + zoneUs) / step) * step - zoneUs; us <= start.us + spanUs; us += step) {
      const isDate = (us + zoneUs) % DAY_US === 0;
      // Noon has the right date on either side of a change of the clocks.
      add(us - start.us, isDate ? localDate(us + DAY_US / 2) : clockTime(us).slice(0, step >= 60e6 ? 5 : 8));
    }
    return { origin: localDate(start.us), ticks };
  }
  const step = roundStep(least);
  const [unitUs, decimals] = step >= 1000 ? [1e6, 0] : step >= 1 ? [1000, 3] : [1, 6];
  const originUs = Math.floor(start.us / unitUs) * unitUs;
  const startUs = between(instantAt(originUs), start);
  for (let count = Math.ceil(startUs / step); count * step <= startUs + spanUs; count++)
    add(count * step - startUs, `+${formatQuantity((count * step) / 1e6, 's', 7)}`);
  return { origin: `${localDate(originUs)} ${clockTime(originUs, decimals)}`, ticks };
}
