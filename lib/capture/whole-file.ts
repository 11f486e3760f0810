import { closeSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { codeOf, fileError } from '../model/errors.ts';

/** The file appears whole or not at all. */
export function writeWholeFile(path: string, parts: Iterable<Uint8Array | string>): void {
  const temporary = `${path}.${process.pid}.partial`;
  try {
    const descriptor = openSync(temporary, 'w');
    try {
      for (const part of parts) writeFileSync(descriptor, part);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw codeOf(error) ? fileError('write', path, error) : error;
  }
}
