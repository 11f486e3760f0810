import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Role } from '../../lib/model/api.ts';
import { codeOf, fileError, TaplineError } from '../../lib/model/errors.ts';
import { newSecret } from '../../lib/service/access.ts';
import { writePrivateFile } from './data-folder.ts';

/** A data folder's secrets. They are made at its first start, and only its owner can read them. */
export interface Credentials {
  version: 1;
  tokens: Record<Role, string>;
  /** The embedded bus keeps its port while that is free, so that hosts find it again. */
  nats: { password: string; port?: number };
  hosts: { name: string; password: string; devices: string[] }[];
}

const pathIn = (folder: string): string => join(folder, 'credentials.json');

export function newTokens(): Credentials['tokens'] {
  return { viewer: newSecret(), editor: newSecret() };
}

export function readCredentials(folder: string): Credentials {
  let credentials: Credentials;
  try {
    credentials = JSON.parse(readFileSync(pathIn(folder), 'utf8'));
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw fileError('read', pathIn(folder), error);
    writeCredentials(
      folder,
      (credentials = { version: 1, tokens: newTokens(), nats: { password: newSecret() }, hosts: [] }),
    );
  }
  if (credentials.version > 1) throw new TaplineError(`${pathIn(folder)} is from a newer Tapline. Upgrade this one.`);
  return credentials;
}

export function writeCredentials(folder: string, credentials: Credentials): void {
  writePrivateFile(pathIn(folder), `${JSON.stringify(credentials, null, 2)}\n`);
}
