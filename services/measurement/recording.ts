import { appendFileSync, copyFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileError, LimitError } from '../../lib/model/errors.ts';
import { Hdf5File, type Head } from './hdf5-file.ts';
import { encodeEntry, JournalReader } from './journal.ts';
import { DATA_FILE, JOURNAL } from './run-files.ts';

const MAX_JOURNAL_BYTES = 2e9;

/** The data of one run, on its way from the journal into the data file. */
export class Recording {
  private readonly journal: string;
  private readonly file: Hdf5File;
  private readonly reader: JournalReader<Head>;
  private bytes: number;
  /** After a write that may have been cut short, another would garble the journal. */
  private failure?: Error;

  private constructor(private readonly folder: string) {
    [this.journal, this.file] = [join(folder, JOURNAL), new Hdf5File(join(folder, DATA_FILE))];
    [this.reader, this.bytes] = [new JournalReader(this.journal, this.file), statSync(this.journal).size];
  }

  static begin(folder: string, head: Head): Recording {
    writeFileSync(join(folder, JOURNAL), Float64Array.from(encodeEntry(head)));
    return new Recording(folder);
  }

  /** Makes the data file again, for a run that did not get to close it. */
  static recover(folder: string): void {
    new Recording(folder).close();
  }

  add(numbers: Float64Array): void {
    if (this.failure) throw this.failure;
    if ((this.bytes += numbers.byteLength) > MAX_JOURNAL_BYTES)
      throw new LimitError('Its data has reached the limit of 2 GB.');
    try {
      appendFileSync(this.journal, new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength));
    } catch (error) {
      throw (this.failure = fileError('write', 'the data file', error));
    }
  }

  flush(): void {
    this.reader.catchUp();
    this.file.flush();
  }

  copyTo(path: string): void {
    this.flush();
    copyFileSync(join(this.folder, DATA_FILE), path);
  }

  close(): void {
    try {
      this.reader.catchUp();
    } finally {
      this.file.close();
    }
    rmSync(this.journal);
  }
}
