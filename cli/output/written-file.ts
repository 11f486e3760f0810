import { writeFileSync } from 'node:fs';
import { fileError } from '../../lib/model/errors.ts';
import type { FileWrite } from '../../lib/model/written-file.ts';

/** Makes on disk a write that a script asked for. */
export function applyFileWrite(path: string, { truncates, base64 }: FileWrite): void {
  try {
    writeFileSync(path, Buffer.from(base64, 'base64'), { flag: truncates ? 'w' : 'a' });
  } catch (error) {
    throw fileError('write', path, error);
  }
}
