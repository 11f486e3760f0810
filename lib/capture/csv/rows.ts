import type { TaplineError } from '../../model/errors.ts';
import type { InputFile } from '../input-file.ts';
import { Lines, quote } from '../text/lines.ts';
import { cellsOf, isSkipped, type Layout } from './layout.ts';

/** Steps through the data rows of a CSV file. */
export class Rows {
  low = 0;
  high = 0;
  /** True for a row in which Logic 2 has written X, for no data. */
  isGap = false;
  timeCell = '';
  private readonly lines: Lines;
  private readonly width: number;
  private previousLine = '';

  constructor(
    file: InputFile,
    private readonly layout: Layout,
    /** For each signal, its channel, or -1. */
    private readonly channelOf: readonly number[],
  ) {
    this.lines = new Lines(file);
    this.width = Math.max(layout.time?.column ?? 0, ...layout.columns) + 1;
    while (this.lines.number < layout.firstRow - 1) this.lines.next();
  }

  /** Moves to the next row; false at the end. */
  next(): boolean {
    for (let line = this.lines.next(); line !== undefined; line = this.lines.next()) {
      // In a file with a row for each sample, nearly every row repeats the one before.
      if (line === this.previousLine) return true;
      if (isSkipped(line) || line === this.layout.headerLine) continue;
      this.parse(cellsOf(line, this.layout.delimiter));
      this.previousLine = line;
      return true;
    }
    return false;
  }

  error(problem: string): TaplineError {
    const advice = this.lines.isUnterminated
      ? 'The file is cut off there; export it again.'
      : 'Correct or remove that row.';
    return this.lines.error(`${problem}. ${advice}`);
  }

  private parse(cells: string[]): void {
    const { columns, isPackedHex, time, names, width } = this.layout;
    if (cells.length < this.width || cells.length > width)
      throw this.error(`it has ${cells.length} values where ${width} belong`);
    if (time) this.timeCell = cells[time.column];
    [this.low, this.high, this.isGap] = [0, 0, false];
    if (isPackedHex) return this.parseHex(cells[columns[0]]);
    for (let signal = 0; signal < columns.length; signal++) {
      const [cell, channel] = [cells[columns[signal]], this.channelOf[signal]];
      if (cell === '0' || channel < 0) continue;
      if (cell === '1' || /^'?(1([.,]0*)?|true)$/i.test(cell)) {
        if (channel < 32) this.low |= 1 << channel;
        else this.high |= 1 << channel;
      } else if (/^x$/i.test(cell)) this.isGap = true;
      else if (!/^'?(0([.,]0*)?|false)$/i.test(cell))
        throw this.error(`${names[signal]} is ${quote(cell)}, not 0 or 1`);
    }
  }

  private parseHex(cell: string): void {
    const digits = /^(?:0x)?0*([\da-f]{1,16})$/i.exec(cell)?.[1];
    if (digits === undefined) throw this.error(`${quote(cell)} is not a hex number of up to 64 bits`);
    this.low = parseInt(digits.slice(-8), 16) | 0;
    this.high = parseInt(digits.slice(0, -8) || '0', 16) | 0;
  }
}
