import { LimitError, TaplineError } from '../../model/errors.ts';
import { InputFile } from '../input-file.ts';
import { decodeTextStrictly, detectEncoding } from './encoding.ts';

const MAX_LINE_LENGTH = 16 << 20;
const LINE_END = /\r*\n|\r/;

/** The lines of a text file, in any ordinary encoding and with any line ending. */
export class Lines {
  /** The number of the line that `next` last gave, from 1. */
  number = 0;
  /** True once `next` has given a last line that has no line ending, as in a file that was cut off. */
  isUnterminated = false;
  private readonly decoder: TextDecoder;
  private readonly chunks: Iterator<Uint8Array>;
  private ready: string[] = [];
  private taken = 0;
  private rest: string | undefined = '';

  constructor(private readonly file: InputFile) {
    this.decoder = new TextDecoder(detectEncoding(file.read(0, 1 << 16)));
    this.chunks = file.chunks();
  }

  next(): string | undefined {
    while (this.taken === this.ready.length) {
      if (this.rest === undefined) return undefined;
      this.refill(this.rest);
    }
    this.number++;
    return this.ready[this.taken++];
  }

  /** An error that points at the current line. */
  error(problem: string): TaplineError {
    return new TaplineError(`${this.file.path}, line ${this.number}: ${problem}`);
  }

  private refill(rest: string): void {
    const chunk = this.chunks.next();
    this.taken = 0;
    if (chunk.done) {
      // An old DOS program ends a file with Ctrl-Z.
      const last = rest.replace('\x1a', '');
      this.isUnterminated = last !== '' && !last.endsWith('\r');
      this.ready = last === '' ? [] : [last.trimEnd()];
      this.rest = undefined;
      return;
    }
    const text = rest + this.decoder.decode(chunk.value, { stream: true });
    // A CR at the very end may be half of a CR LF.
    const held = text.endsWith('\r') ? '\r' : '';
    this.ready = text.slice(0, text.length - held.length).split(text.includes('\r') ? LINE_END : '\n');
    this.rest = this.ready.pop() + held;
    if (this.rest.length > MAX_LINE_LENGTH)
      throw this.error('the next line is longer than 16 MB. Is this a text file?');
  }
}

/** The whole of a file of settings, in any ordinary encoding. */
export function readSmallText(path: string): string {
  const file = new InputFile(path);
  try {
    if (file.size > 4 << 20) throw new LimitError(`${path} is larger than the limit of 4 MB. Split it.`);
    return decodeTextStrictly(path, file.read(0, file.size));
  } finally {
    file.close();
  }
}

/** A piece of a file for an error message: short, and safe to print. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}
