import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { codeOf, fileError } from '../../lib/model/errors.ts';

const [STDOUT, STDERR] = [1, 2];
const CLEAR_LINE = '\r\x1b[K';
const pause = new Int32Array(new SharedArrayBuffer(4));
let showsProgress = false;

/** Writes synchronously, so that a slow reader slows the work instead of filling the memory. */
function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') Atomics.wait(pause, 0, 0, 1);
      else if (descriptor === STDERR) return;
      else if (codeOf(error) === 'EPIPE' || codeOf(error) === 'ECONNRESET') process.exit(0);
      // Not a TaplineError, which a decoder would take for its own failure.
      else process.exit((warn(fileError('write', 'the output', error).message), 1));
    }
  }
}

export function print(bytes: Uint8Array): void {
  if (showsProgress && isatty(STDOUT)) clearProgress();
  writeAll(STDOUT, bytes);
}

export function printLine(text: string): void {
  print(Buffer.from(`${text}\n`));
}

/** Text from a file or a script must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function warn(message: string): void {
  clearProgress();
  writeAll(STDERR, Buffer.from(`${printable(message)}\n`));
}

const warned = new Set<string>();

export function warnOnce(message: string): void {
  if (!warned.has(message)) warn(message);
  warned.add(message);
}

/** Prints rows with their columns aligned. */
export function printTable(rows: readonly (readonly unknown[])[], indent = ''): void {
  const cells = rows.map((row) => row.map((cell) => printable(String(cell))));
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((width, row) => Math.max(width, row[column].length), 0),
  );
  for (const row of cells)
    printLine(
      indent +
        row
          .map((cell, column) => cell.padEnd(widths[column]))
          .join('  ')
          .trimEnd(),
    );
}

/** Returns a function that draws a bar for a fraction, on a terminal only, and not for work that is over in a moment. */
export function progressBar(label: string): (fraction: number, note?: string) => void {
  if (!isatty(STDERR)) return () => {};
  let drawAt = performance.now() + 200;
  return (fraction, note = '') => {
    if (performance.now() < drawAt) return;
    drawAt = performance.now() + 100;
    const filled = Math.round(30 * Math.min(1, fraction));
    writeAll(
      STDERR,
      Buffer.from(
        `${CLEAR_LINE}${label} ${'█'.repeat(filled)}${'░'.repeat(30 - filled)} ${Math.floor(100 * Math.min(1, fraction))} % ${printable(note).slice(0, Math.max(0, (process.stderr.columns || 80) - label.length - 40))}`,
      ),
    );
    showsProgress = true;
  };
}

export function clearProgress(): void {
  if (showsProgress) writeAll(STDERR, Buffer.from(CLEAR_LINE));
  showsProgress = false;
}

/** Passes blocks through, drawing how far they have come. */
export function* withProgress<Block extends { end: number }>(
  label: string,
  blocks: Iterable<Block>,
  samples: number,
): Generator<Block> {
  const draw = progressBar(label);
  try {
    for (const block of blocks) {
      draw(block.end / samples);
      yield block;
    }
  } finally {
    clearProgress();
  }
}
