// A run's data as a stream of doubles, which is only ever appended to. HDF5 cannot be trusted after a crash in the middle
// of a write, so the data file is made from this, and can be made again.
//
// A row is its dataset's number and then its values. Anything else is minus the length of a JSON text, and then that
// text with one UTF-16 unit in each number. The first entry is the file's head.
import { closeSync, openSync, readSync } from 'node:fs';
import type { DataSink, Definition } from '../../lib/measurements/data-file.ts';

const BATCH_NUMBERS = 1 << 21;

/** Numbers that JSON has no spelling for are common as results. */
const ODD_NUMBER = 'number as text';

export function encodeEntry(entry: object): number[] {
  const text = JSON.stringify(entry, (_, value) =>
    typeof value === 'number' && !Number.isFinite(value) ? { [ODD_NUMBER]: String(value) } : value,
  );
  return [-text.length, ...text.split('').map((unit) => unit.charCodeAt(0))];
}

export function journalSink(out: { put(value: number): void; publish(): void }): DataSink {
  return {
    define(definition) {
      for (const number of encodeEntry(definition)) out.put(number);
      out.publish();
    },
    append(dataset, row) {
      out.put(dataset);
      if (typeof row === 'number') out.put(row);
      else for (let column = 0; column < row.length; column++) out.put(row[column]);
      out.publish();
    },
  };
}

export interface JournalListener<Head> {
  begin(head: Head): void;
  define(definition: Definition): void;
  /** Whole rows, one after the other. */
  append(dataset: number, numbers: Float64Array): void;
}

/** Follows a journal as it grows. An entry that is cut short is left for the next time. */
export class JournalReader<Head> {
  private readonly widths: number[] = [];
  private offset = 0;
  private batch = new Float64Array(BATCH_NUMBERS);
  private gathered = new Float64Array(BATCH_NUMBERS);

  constructor(
    private readonly path: string,
    private readonly listener: JournalListener<Head>,
  ) {}

  catchUp(): void {
    const file = openSync(this.path, 'r');
    try {
      for (;;) {
        const count = Math.floor(readSync(file, this.batch, 0, this.batch.byteLength, this.offset) / 8);
        const used = this.take(this.batch.subarray(0, count));
        this.offset += 8 * used;
        if (count < this.batch.length) return;
        if (used === 0) [this.batch, this.gathered] = [new Float64Array(2 * count), new Float64Array(2 * count)];
      }
    } finally {
      closeSync(file);
    }
  }

  /** Returns how many numbers made whole entries. */
  private take(numbers: Float64Array): number {
    const { widths, listener, gathered } = this;
    const lengthAt = (at: number): number => 1 + (numbers[at] < 0 ? -numbers[at] : widths[numbers[at]]);
    const counts: number[] = [];
    let end = 0;
    for (; end + lengthAt(end) <= numbers.length; end += lengthAt(end)) {
      if (numbers[end] >= 0) counts[numbers[end]] = (counts[numbers[end]] ?? 0) + widths[numbers[end]];
      else this.takeEntry(numbers.subarray(end + 1, end + lengthAt(end)), this.offset + end === 0);
    }
    // Each dataset's rows are put side by side, since a write to HDF5 costs far more than a row.
    let total = 0;
    const places = counts.map((count) => (total += count) - count);
    for (let at = 0; at < end; at += lengthAt(at))
      for (let column = 0; column < (widths[numbers[at]] ?? 0); column++)
        gathered[places[numbers[at]]++] = numbers[at + 1 + column];
    counts.forEach((count, dataset) =>
      listener.append(dataset, gathered.subarray(places[dataset] - count, places[dataset])),
    );
    return end;
  }

  private takeEntry(units: Float64Array, isHead: boolean): void {
    const text = Array.from(units, (unit) => String.fromCharCode(unit)).join('');
    const entry = JSON.parse(text, (_, value) => (value?.[ODD_NUMBER] ? Number(value[ODD_NUMBER]) : value));
    if (isHead) return this.listener.begin(entry);
    if ('dataset' in entry) this.widths.push(entry.columns ?? 1);
    this.listener.define(entry);
  }
}
