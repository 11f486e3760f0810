import { TaplineError } from '../../model/errors.ts';
import { parseSampleRate } from '../../model/units.ts';
import type { InputFile } from '../input-file.ts';
import { Lines } from '../text/lines.ts';
import { splitCells, withoutTextMark } from './cells.ts';
import { isTimeHeading, looksLikeTime } from './time-column.ts';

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
  names: string[];
  sampleRate: number | undefined;
  isFromSigrok: boolean;
}

/** Comments, and rows that a spreadsheet has filled with nothing but delimiters. */
export function isSkipped(line: string): boolean {
  return /^\s*"?(#|;\s*[A-Za-z]|\/\/|META |FRAME-)|^[\s,;|"]*$/.test(line);
}

export function readLayout(file: InputFile): Layout {
  const lines = new Lines(file);
  const head: string[] = [];
  for (let line; head.length < LINES_TO_SURVEY && (line = lines.next()) !== undefined;) head.push(line);

  const found = findTable(head);
  if (!found) {
    const isAnalog = head.some((line) => /\d[.,]\d+( m?V|[,;\t]\s*-?\d+[.,]\d)/.test(line));
    const problem = isAnalog
      ? 'holds analog values, not levels'
      : `has no row of 0 and 1 in its first ${LINES_TO_SURVEY} lines`;
    throw new TaplineError(`${file.path} ${problem}. Export the digital channels, not decoder results or voltages.`);
  }
  const { delimiter, first } = found;
  const rows = head
    .slice(first)
    .filter((line) => !isSkipped(line))
    .map((line) => cellsOf(line, delimiter));
  const { headings, headerLine } = findHeadings(head.slice(0, first), delimiter, rows[0].length);
  if (headings.filter(isTimeHeading).length > 1 && headings.filter((name) => /^time/i.test(name)).length > 1) {
    throw new TaplineError(`${file.path} has a time column for each channel. Export it with a single time column.`);
  }

  const timeColumn = findTimeColumn(headings, rows);
  // A table library writes its row numbers before the time, under an empty heading.
  const columns = rows[0]
    .map((_, column) => column)
    .filter((column) => column !== timeColumn && !(column < timeColumn && !headings[column]));
  const comments = head
    .slice(0, first)
    .map((line) => line.replaceAll('"', '').replace(/[,;\t]+$/, ''))
    .join('\n');
  const listed = /^; Channels \(\d+\/\d+\): (.*)$/m.exec(comments)?.[1].split(/[,;\t] /) ?? [];
  const nameOf = (column: number, place: number): string => {
    const heading = withoutTextMark(headings[column] ?? '');
    return heading && heading !== 'logic' ? heading : listed.length === columns.length ? listed[place] : String(place);
  };
  return {
    delimiter,
    firstRow: first + 1,
    headerLine,
    time: timeColumn < 0 ? undefined : { column: timeColumn, heading: headings[timeColumn] ?? '' },
    columns,
    isPackedHex: columns.length === 1 && /\[hex\]/i.test(headings[columns[0]] ?? ''),
    names: columns.map(nameOf),
    sampleRate: parseSampleRate(/^(?:[;#]|META) ?sample ?rate: *(.*)$/im.exec(comments)?.[1] ?? '0') || undefined,
    isFromSigrok: /libsigrok|^META samplerate/m.test(comments) || headings.includes('logic'),
  };
}

/** The cells of a line, without the empty ones that follow its last delimiter. */
export function cellsOf(line: string, delimiter: string): string[] {
  const cells = delimiter === ' ' ? line.trim().split(/\s+/) : splitCells(line, delimiter);
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

/** The first row of data: levels, perhaps beside a time and a row number. */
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
    if (others.length < cells.length && others.length <= 2 && others.every(looksLikeTime) && !isNamesOfChannels) {
      return { delimiter, first };
    }
  }
  return undefined;
}

/** The nearest line above the data that is as wide as the data; anything above that is a title. */
function findHeadings(above: string[], delimiter: string, width: number): { headings: string[]; headerLine?: string } {
  const candidates = above.filter((line) => !isSkipped(line) && !/^sep=.$/i.test(line));
  const wide = candidates.filter((line) => cellsOf(line, delimiter).length >= width);
  // A row of units may stand between the names and the data.
  const headerLine =
    wide.findLast((line) => cellsOf(line, delimiter).some((cell) => /^time/i.test(cell))) ?? wide.at(-1);
  return { headings: headerLine === undefined ? [] : cellsOf(headerLine, delimiter), headerLine };
}

function findTimeColumn(headings: string[], rows: string[][]): number {
  const holdsOtherThanLevels = (column: number): boolean => rows.some((cells) => !LEVEL.test(cells[column] ?? '0'));
  const byHeading = headings.findIndex((heading) => isTimeHeading(heading));
  if (byHeading >= 0) return byHeading;
  return holdsOtherThanLevels(0) && rows[0].length > 1 && rows.every(([cell]) => looksLikeTime(cell) || rows.length > 2)
    ? 0
    : -1;
}
