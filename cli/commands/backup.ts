import { existsSync, readdirSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { create } from 'tar';
import { streamWholeFile } from '../../lib/capture/whole-file.ts';
import { TaplineError, UsageError } from '../../lib/model/errors.ts';
import { tryLock } from '../../lib/service/lock.ts';
import type { Command } from '../command.ts';
import { printLine } from '../output/terminal.ts';
import { DATA_FLAG, dataFolderOf } from '../stack/data-folder.ts';

/** What each start writes anew. */
const REMADE = /^(stack\.json|nats(-accounts)?\.conf|measurements\/\.compiled|clickhouse\/(status|tmp))(\/|$)/;

export const command: Command = {
  operands: ['FILE.tar.gz'],
  flags: { data: DATA_FLAG },
  fromEnvironment: ['data'],
  examples: ['monday.tar.gz --data /var/lib/tapline'],

  async run(given) {
    const [[file], folder] = [given.operands, dataFolderOf(given)];
    if (!existsSync(join(folder, 'credentials.json')))
      throw new TaplineError(`${folder} is no data folder of Tapline. Check --data.`);
    if (resolve(file).startsWith(folder + sep))
      throw new UsageError('A backup cannot lie in the data folder. Choose another place.');
    // The locks also keep a stack from starting meanwhile.
    if (!(await tryLock(folder, 'up')) || !(await tryLock(folder, 'children')))
      throw new TaplineError(
        `Tapline runs on ${folder}, and a copy would be torn. Stop it first; remote hosts spool meanwhile.`,
      );
    // It holds the tokens.
    process.umask(0o077);
    const options = {
      cwd: folder,
      gzip: true,
      portable: true,
      strict: true,
      filter: (path: string) => !REMADE.test(path),
    };
    await streamWholeFile(file, create(options, readdirSync(folder)));
    printLine(`Wrote ${file}.`);
  },
};
