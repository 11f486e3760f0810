import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { extract } from 'tar';
import { fileError, messageOf, TaplineError } from '../../lib/model/errors.ts';
import type { Command } from '../command.ts';
import { printLine } from '../output/terminal.ts';
import { DATA_FLAG, dataFolderOf } from '../stack/data-folder.ts';

export const command: Command = {
  operands: ['FILE.tar.gz'],
  flags: { data: DATA_FLAG },
  fromEnvironment: ['data'],
  examples: ['monday.tar.gz --data /var/lib/tapline'],

  async run(given) {
    const [[file], folder] = [given.operands, dataFolderOf(given)];
    if (existsSync(folder) && readdirSync(folder).length > 0)
      throw new TaplineError(`${folder} is not empty. Move it away, or choose another folder with --data.`);
    let unpacked: string;
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      // Inside it, since the folder itself may be a mount point.
      unpacked = mkdtempSync(join(folder, 'restoring-'));
    } catch (error) {
      throw fileError('write', folder, error);
    }
    try {
      await extract({ file, cwd: unpacked, strict: true, preserveOwner: false, maxDecompressionRatio: Infinity }).catch(
        (error) => {
          throw error.syscall
            ? fileError('restore', file, error)
            : new TaplineError(`${file} is damaged, or is no backup (${messageOf(error)}). Nothing was restored.`);
        },
      );
      const names = readdirSync(unpacked);
      if (!names.includes('nats') && !names.includes('credentials.json'))
        throw new TaplineError(`${file} is no backup of Tapline. Nothing was restored.`);
      for (const name of names) renameSync(join(unpacked, name), join(folder, name));
    } finally {
      rmSync(unpacked, { recursive: true, force: true });
    }
    printLine(`Restored ${folder}. Start it with: tapline up --data ${folder}`);
  },
};
