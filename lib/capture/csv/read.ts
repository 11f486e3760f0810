import type { Block } from '../../model/block.ts';
import { BlockBuilder } from '../../model/block-builder.ts';
import { listOf, TaplineError } from '../../model/errors.ts';
import type { Capture, OpenOptions } from '../capture.ts';
import type { InputFile } from '../input-file.ts';
import { quote } from '../text/lines.ts';
import { chooseSignals } from '../text/signals.ts';
import { openTimed, type TimedRow } from '../timed.ts';
import { type Layout, readLayout } from './layout.ts';
import { Rows } from './rows.ts';
import { headingUnit, isSampleHeading, parseTimeCell } from './time-column.ts';

/** Opens the CSV of Saleae Logic 1 and 2, ScanaStudio or sigrok, also after a spreadsheet has saved it again. */
export function openCsv(file: InputFile, options: OpenOptions): Capture {
  const layout = readLayout(file);
  if (layout.ignored.length > 0)
    options.warn(`${file.path}: these columns hold no levels, and are left out: ${listOf(layout.ignored)}.`);
  const names = layout.isPackedHex ? packedNames(file, layout) : layout.names;
  const { channels, omitted, channelOf } = chooseSignals(names, options);
  const openRows = (): Rows => new Rows(file, layout, channelOf);
  const numbering = numberingOf(layout, openRows);
  if (numbering) {
    const blocks = (): Generator<Block> => numberedBlocks(openRows(), numbering);
    const sampleRate = options.sampleRate ?? layout.sampleRate;
    return { sampleRate, channels, omitted, samples: lengthOf(blocks()), blocks };
  }

  const unit = headingUnit(layout.time!.heading);
  if (unit === undefined) refuseBareCounts(file, layout, openRows());
  let lastDigit = Infinity;
  function* rows(): Generator<TimedRow> {
    const table = openRows();
    let previous: TimedRow | undefined;
    let isRepeat = false;
    try {
      while (table.next()) {
        const parsed = parseTimeCell(table.timeCell, unit);
        if (!parsed) throw table.error(`${quote(table.timeCell)} is not a time`);
        const { femtoseconds: time } = parsed;
        if (previous && time < previous.time)
          throw table.error(`the time ${table.timeCell} lies before the one above it`);
        if (previous) yield previous;
        lastDigit = Math.min(lastDigit, parsed.lastDigit);
        isRepeat = table.low === previous?.low && table.high === previous.high;
        previous = { time, low: table.low, high: table.high, isGap: table.isGap };
      }
    } catch (error) {
      if (previous) yield previous;
      throw error;
    }
    // A last row that changes nothing marks the end.
    if (previous) yield { ...previous, isGap: previous.isGap || isRepeat };
  }
  const source = { path: file.path, channels, sampleRate: layout.sampleRate, rows, resolution: () => 10 ** lastDigit };
  return { ...openTimed(source, options), omitted };
}

/** Gives a row's sample number from its time cell and its place among the rows. */
type Numbering = (cell: string, row: number) => number;

/** Undefined for a file whose times are real ones. */
function numberingOf({ time, isFromSigrok }: Layout, openRows: () => Rows): Numbering | undefined {
  if (!time) return (_, row) => row;
  const rows = openRows();
  const first = rows.next() ? Number(rows.timeCell) : NaN;
  if (isFromSigrok && Number.isInteger(first)) {
    // sigrok adds a rounded period for each sample, starting with one period, or writes zeros if it knows no rate.
    return first === 0 ? (_, row) => row : (cell) => Number(cell) / first - 1;
  }
  return isSampleHeading(time.heading) ? (cell) => Number(cell) - first : undefined;
}

function* numberedBlocks(rows: Rows, numbering: Numbering): Generator<Block> {
  const builder = new BlockBuilder();
  let latest = -1;
  let damage: unknown;
  try {
    for (let row = 0; rows.next(); row++) {
      const sample = numbering(rows.timeCell, row);
      if (!Number.isSafeInteger(sample) || sample < latest)
        throw rows.error(`${quote(rows.timeCell)} does not follow the rows above`);
      if (rows.isGap) throw rows.error('X, for no data, needs a time column');
      if (builder.isFull && sample > latest) yield builder.take(sample);
      builder.set((latest = sample), rows.low, rows.high);
    }
  } catch (error) {
    damage = error;
  }
  if (latest >= 0) yield builder.take(latest + 1);
  if (damage) throw damage;
}

function lengthOf(blocks: Iterable<Block>): number {
  let length = 0;
  try {
    for (const { end } of blocks) length = end;
  } catch (error) {
    // The pass that decodes meets the same damage, and reports it after the records before it.
    if (length === 0) throw error;
  }
  return length;
}

/** Whole numbers under a heading with no unit could be seconds, nanoseconds or samples. */
function refuseBareCounts(file: InputFile, { time }: Layout, rows: Rows): void {
  for (let row = 0; row < 100 && rows.next(); row++) if (!/^-?\d+$/.test(rows.timeCell)) return;
  throw new TaplineError(
    `${file.path} does not say what its column ${quote(time!.heading)} counts. Head it "Time [ns]", with the true unit, or "Sample".`,
  );
}

/** A packed column does not say how many channels it has, so the widest value decides. */
function packedNames(file: InputFile, layout: Layout): string[] {
  const rows = new Rows(file, layout, []);
  let width = 8;
  try {
    while (rows.next()) width = Math.max(width, rows.high ? 64 - Math.clz32(rows.high) : 32 - Math.clz32(rows.low));
  } catch {
    // Reported by the pass that decodes.
  }
  return Array.from({ length: 8 * Math.ceil(width / 8) }, (_, index) => String(index));
}
