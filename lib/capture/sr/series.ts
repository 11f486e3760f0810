import type { Block } from '../../model/block.ts';
import { TaplineError } from '../../model/errors.ts';
import type { InputFile } from '../input-file.ts';
import { Inflater, type Piece } from './inflate.ts';
import type { ZipDirectory, ZipEntry } from './zip-directory.ts';
import { DamagedEntryError, readZipEntry } from './zip-entry.ts';

/** Blocks of a chunk are held until its checksum is known, up to this many. */
const MAX_HELD_BLOCKS = 128;

/** Turns the bytes of a series into blocks. `EdgeFinder` is one. */
export interface SampleSink {
  readonly position: number;
  readonly partialBytes: number;
  write(bytes: Uint8Array): Iterable<Block>;
  repeat(count: number): void;
  flush(): Iterable<Block>;
}

/** The samples of the logic channels, or of one analog channel: one entry, or numbered chunks. */
export class Series {
  private readonly chunks: ZipEntry[] = [];
  /** The chunk that should follow the last one, if later ones exist. */
  private readonly missing: string | undefined;

  constructor(
    private readonly file: InputFile,
    private readonly directory: ZipDirectory,
    stem: string,
    private readonly unitSize: number,
  ) {
    const { entries } = directory;
    if (entries.has(stem)) {
      this.chunks.push(entries.get(stem)!);
      return;
    }
    const nextName = (): string => `${stem}-${this.chunks.length + 1}`;
    while (entries.has(nextName())) this.chunks.push(entries.get(nextName())!);
    const listed = [...entries.keys()].filter((name) => name.startsWith(`${stem}-`));
    if (listed.length > this.chunks.length) this.missing = nextName();
  }

  get samples(): number {
    return Math.floor(this.chunks.reduce((total, { size }) => total + size, 0) / this.unitSize);
  }

  *blocks(sink: SampleSink, warn: (message: string) => void): Generator<Block> {
    const inflater = new Inflater();
    for (const chunk of this.chunks) {
      const chunkStart = sink.position;
      // A lone chunk cannot be withheld: that would give nothing for the good part before its damage.
      const mostHeld = this.chunks.length > 1 ? MAX_HELD_BLOCKS : 0;
      const held: Block[] = [];
      let released = chunkStart;
      try {
        for (const piece of readZipEntry(this.file, chunk, inflater, this.unitSize)) {
          held.push(...feed(sink, piece));
          if (held.length <= mostHeld) continue;
          released = held.at(-1)!.end;
          yield* held.splice(0);
        }
      } catch (error) {
        if (!(error instanceof DamagedEntryError)) throw error;
        if (error.isCutShort || mostHeld === 0) {
          yield* [...held, ...sink.flush()];
          released = sink.position;
        }
        const suspect =
          !error.isCutShort && released > chunkStart ? `, and those from ${chunkStart} on may be wrong` : '';
        throw this.damage(error.message, released, suspect);
      }
      yield* [...held, ...sink.flush()];
    }
    if (this.missing) throw this.damage(`${this.missing} is missing`, sink.position);
    if (!this.directory.isIntact) throw this.damage('the list of entries at its end is lost', sink.position);
    if (sink.partialBytes > 0) warn(`${this.file.path} ends in a part of a sample, which is dropped.`);
  }

  private damage(problem: string, sample: number, suspect = ''): TaplineError {
    return new TaplineError(
      `${this.file.path} is damaged: ${problem}. Samples up to ${sample} were read${suspect}. Copy or record it again.`,
    );
  }
}

function* feed(sink: SampleSink, { bytes, repeats }: Piece): Generator<Block> {
  yield* sink.write(bytes);
  sink.repeat(repeats);
}
