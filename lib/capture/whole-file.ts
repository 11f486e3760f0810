import { closeSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { codeOf, fileError } from '../model/errors.ts';

const temporaryFor = (path: string): string => `${path}.${process.pid}.partial`;

function abandon(path: string, error: unknown): never {
  rmSync(temporaryFor(path), { force: true });
  throw codeOf(error) ? fileError('write', path, error) : error;
}

/** The file appears whole or not at all. */
export function writeWholeFile(path: string, parts: Iterable<Uint8Array | string>): void {
  const temporary = temporaryFor(path);
  try {
    const descriptor = openSync(temporary, 'w');
    try {
      for (const part of parts) writeFileSync(descriptor, part);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, path);
  } catch (error) {
    abandon(path, error);
  }
}

/** The same, for parts that have yet to arrive. */
export async function streamWholeFile(path: string, parts: AsyncIterable<Uint8Array>): Promise<void> {
  try {
    await writeFile(temporaryFor(path), parts);
    renameSync(temporaryFor(path), path);
  } catch (error) {
    abandon(path, error);
  }
}
