import type { InputFile } from '../input-file.ts';
import { Lines } from '../text/lines.ts';

/** The words of a VCD file. Line breaks mean nothing in it. */
export class Tokens {
  readonly lines: Lines;
  private words: string[] = [];
  private taken = 0;

  constructor(file: InputFile) {
    this.lines = new Lines(file);
  }

  /** True if the file stops right after the last word given, which may therefore be only the start of one. */
  get mayBeCut(): boolean {
    return this.lines.isUnterminated && this.taken === this.words.length;
  }

  next(): string | undefined {
    while (this.taken === this.words.length) {
      const line = this.lines.next();
      if (line === undefined) return undefined;
      this.words = line.match(/[^\s\0]+/g) ?? [];
      this.taken = 0;
    }
    return this.words[this.taken++];
  }

  /** The words up to the next `$end`. The first `literal` words are taken as they are, since an id may look like one. */
  untilEnd(keyword: string, literal = 0): string[] {
    const words: string[] = [];
    for (let word = this.next(); word !== '$end' || words.length < literal; word = this.next()) {
      if (word === undefined) throw this.lines.error(`the file ends inside ${keyword}. Export it again.`);
      if (words.length < 1000) words.push(word);
    }
    return words;
  }
}
