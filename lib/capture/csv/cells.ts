/** Splits a line into trimmed cells. A quoted cell may hold the delimiter, and `""` for a quote. */
export function splitCells(line: string, delimiter: string): string[] {
  const cells = line.includes('"') ? splitQuoted(line, delimiter) : line.split(delimiter);
  for (let index = 0; index < cells.length; index++) cells[index] = cells[index].trim();
  return cells;
}

function splitQuoted(line: string, delimiter: string): string[] {
  const cells = [''];
  let isQuoted = false;
  for (let at = 0; at < line.length; at++) {
    const character = line[at];
    if (character === '"' && isQuoted && line[at + 1] === '"') cells[cells.length - 1] += line[at++];
    else if (character === '"' && (isQuoted || cells.at(-1)!.trim() === '')) isQuoted = !isQuoted;
    else if (character === delimiter && !isQuoted) cells.push('');
    else cells[cells.length - 1] += character;
  }
  return cells;
}

/** What a cell gets in front so that a spreadsheet shows it instead of running it. */
const TEXT_MARK = "'";
const FORMULA_START = /^\s*[=+\-@]|^[\t\r]/;

/** A cell of text, quoted as RFC 4180 asks, and safe to open in a spreadsheet. */
export function textCell(text: string): string {
  const safe = FORMULA_START.test(text) ? TEXT_MARK + text : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Undoes the mark that `textCell` puts before a name such as `-CS`. */
export function withoutTextMark(cell: string): string {
  return cell.startsWith(TEXT_MARK) && FORMULA_START.test(cell.slice(1)) ? cell.slice(1) : cell;
}
