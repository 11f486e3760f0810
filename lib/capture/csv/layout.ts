import { TaplineError } from '../../model/errors.ts';
import { parseSampleRate } from '../../model/units.ts';
import type { InputFile } from '../input-file.ts';
import { Lines } from '../text/lines.ts';
import { splitCells, withoutTextMark } from './cells.ts';
import { isTimeHeading, looksLikeTime, parseTimeCell } from './time-column.ts';

const LINES_TO_SURVEY = 500;
/** The comma comes last, since it is also a decimal mark. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
const LEVEL = /^'?([01]([.,]0*)?|x|true|false)$/i;

/** How a CSV file is laid out. */
export interface Layout {
  delimiter: string;
  /** The number of the line that holds the first row of data. */
  firstRow: number;
  /** The header line, to know it when it is repeated further down. */
  headerLine: string | undefined;
  time: { column: number; heading: string } | undefined;
  /** Columns that each hold one signal, or the one column that holds all of them as a hex number. */
  columns: number[];
  isPackedHex: boolean;
  /** The headings of columns that hold neither levels nor the time, such as notes or voltages. */
  ignored: string[];
  /** The most cells that a row may have. */
  width: number;
  names: string[];
  sampleRate: number | undefined;
  isFromSigrok: boolean;
}

/** Comments, and rows that a spreadsheet has filled with nothing but delimiters. `#VALUE!` is no comment. */
export function isSkipped(line: string): boolean {
  return /^\s*"?(#(?![A-Z/0]+[!?]|N\/A)|;\s*[A-Za-z]|\/\/|META |FRAME-)|^[\s,;|"]*$/.test(line);
}

export function readLayout(file: InputFile): Layout {
  const lines = new Lines(file);
  const head: string[] = [];
  for (let line; head.length < LINES_TO_SURVEY && (line = lines.next()) !== undefined;) head.push(line);

  const found = findTable(head);
  if (!found) throw notLevels(file, head);
  const { delimiter } = found;
  const rows = head
    .slice(found.first)
    .filter((line) => !isSkipped(line))
    .map((line) => cellsOf(line, delimiter));
  const headerAt = findHeader(head.slice(0, found.first), delimiter, rows[0].length);
  const headerLine: string | undefined = head[headerAt];
  const headings = headerLine === undefined ? [] : cellsOf(headerLine, delimiter);
  // A row of units may follow the header. A row with levels is data, even if the rest of it is spoilt.
  const first = head.findIndex(
    (line, index) => index === found.first || (headerAt >= 0 && index > headerAt && hasLevel(line, delimiter)),
  );
  if (headings.filter((name) => /^time/i.test(name) && isTimeHeading(name)).length > 1) {
    throw new TaplineError(`${file.path} has a time column for each channel. Export it with a single time column.`);
  }

  const isPackedHex = headings.some((heading) => /\[hex\]/i.test(heading));
  const width = Math.max(headings.length, rows[0].length);
  const all = Array.from({ length: width }, (_, column) => column);
  const holdsLevels = (column: number): boolean =>
    isPackedHex || 2 * rows.filter((cells) => LEVEL.test(cells[column] ?? '')).length >= rows.length;
  const timeColumn = findTimeColumn(
    headings,
    rows,
    all.filter((column) => !rows.every((cells) => LEVEL.test(cells[column] ?? '0'))),
  );
  // A table library writes its row numbers before the time, under an empty heading.
  const others = all.filter(
    (column) => column !== timeColumn && !(column < timeColumn && headerLine && !headings[column]),
  );
  const columns = others.filter(holdsLevels);
  const ignored = others
    .filter((column) => !holdsLevels(column))
    .map((column) => headings[column] || `number ${column + 1}`);
  const comments = head
    .slice(0, first)
    .map((line) => line.replaceAll('"', '').replace(/[,;\t]+$/, ''))
    .join('\n');
  const listed = /^; Channels \(\d+\/\d+\): (.*)$/im.exec(comments)?.[1].split(/[,;\t] /) ?? [];
  const nameOf = (column: number, place: number): string => {
    const heading = withoutTextMark(headings[column] ?? '');
    return heading && heading.toLowerCase() !== 'logic'
      ? heading
      : listed.length === others.length
        ? listed[others.indexOf(column)]
        : String(place);
  };
  const isFromSigrok = /libsigrok|^META samplerate/m.test(comments) || headings.includes('logic');
  if (columns.length === 0) throw notLevels(file, head);
  if (timeColumn < 0 && ignored.length > 0 && !isFromSigrok) {
    throw new TaplineError(
      `${file.path}: the column ${ignored[0]} holds neither levels nor times that can be read. Remove it, or give seconds under "Time [s]".`,
    );
  }
  return {
    delimiter,
    ignored,
    width,
    firstRow: first + 1,
    headerLine,
    time: timeColumn < 0 ? undefined : { column: timeColumn, heading: headings[timeColumn] ?? '' },
    columns,
    isPackedHex: isPackedHex && columns.length === 1,
    names: columns.map(nameOf),
    sampleRate: parseSampleRate(/^(?:[;#]|META) ?sample ?rate: *(.*)$/im.exec(comments)?.[1] ?? '0') || undefined,
    isFromSigrok,
  };
}

function notLevels(file: InputFile, head: string[]): TaplineError {
  const isAnalog = head.some((line) => /\d[.,]\d+( m?V|[,;\t]\s*-?\d+[.,]\d)/.test(line));
  const problem = isAnalog
    ? 'holds analog values, not levels'
    : `has no row of 0 and 1 in its first ${LINES_TO_SURVEY} lines`;
  return new TaplineError(`${file.path} ${problem}. Export the digital channels, not decoder results or voltages.`);
}

/** The cells of a line, without the empty ones that follow its last delimiter. */
export function cellsOf(line: string, delimiter: string): string[] {
  const cells = delimiter === ' ' ? line.trim().split(/\s+/) : splitCells(line, delimiter);
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

/** The first row of data: levels beside a time and a row number, or beside whatever the next row has too. */
function findTable(head: string[]): { delimiter: string; first: number } | undefined {
  for (const [first, line] of head.entries()) {
    if (isSkipped(line)) continue;
    const isHex = head.slice(0, first).some((above) => /\[hex\]/i.test(above));
    const isLevel = (cell: string): boolean => LEVEL.test(cell) || (isHex && /^(0x)?[\da-f]+$/i.test(cell));
    const delimiter = DELIMITERS.find((candidate) => line.includes(candidate)) ?? ',';
    const cells = cellsOf(line, delimiter);
    const others = cells.filter((cell) => !isLevel(cell));
    // sigrok's channels may be named 0 and 1, and then the header looks like data.
    const isNamesOfChannels =
      head.slice(0, first).some((above) => above.endsWith(`): ${cells.join(', ')}`)) && cells.length > 1;
    const next = cellsOf(head.slice(first + 1).find((below) => !isSkipped(below)) ?? '', delimiter);
    const isPlain = others.length <= 2 && others.every(looksLikeTime);
    const isLikeNext =
      cells.length === next.length &&
      cells.every(
        (cell, column) =>
          isLevel(cell) === isLevel(next[column]) && looksLikeTime(cell) === looksLikeTime(next[column]),
      );
    if (others.length < cells.length && (isPlain || isLikeNext) && !isNamesOfChannels) {
      return { delimiter, first };
    }
  }
  return undefined;
}

function hasLevel(line: string, delimiter: string): boolean {
  return !isSkipped(line) && cellsOf(line, delimiter).some((cell) => LEVEL.test(cell));
}

/** The index of the nearest line above the data that is as wide as the data, or -1. Anything above it is a title. */
function findHeader(above: string[], delimiter: string, width: number): number {
  const nearest = (test: (line: string) => boolean): number =>
    above.findLastIndex(
      (line) => !isSkipped(line) && !/^sep=.$/i.test(line) && cellsOf(line, delimiter).length >= width && test(line),
    );
  const namesTime = nearest((line) => cellsOf(line, delimiter).some((cell) => /^time/i.test(cell)));
  return (
    [namesTime, nearest((line) => !hasLevel(line, delimiter)), nearest(() => true)].find((index) => index >= 0) ?? -1
  );
}

/** By its heading; else the first of the `mixed` columns, which hold more than levels, whose values rise. */
function findTimeColumn(headings: string[], rows: string[][], mixed: number[]): number {
  const byHeading = headings.findIndex((heading) => isTimeHeading(heading));
  const rises = (column: number): boolean => {
    const times = rows.flatMap((cells) => parseTimeCell(cells[column] ?? '')?.femtoseconds ?? []);
    const steps = times.slice(1).filter((time, index) => time > times[index]).length;
    return times.length > 0 && steps >= 0.7 * (rows.length - 1) && rows[0].length > 1;
  };
  return byHeading >= 0
    ? byHeading
    : (mixed.findLast((column) => column < 2 && rises(column)) ?? mixed.find(rises) ?? -1);
}
