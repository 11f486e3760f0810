import { join, resolve } from 'node:path';
import { parseNumber } from '../../lib/model/form-values.ts';
import type { Arguments, Flag } from '../command.ts';
import { dataFolderOf } from './data-folder.ts';

/** For a process that hosts devices. */
export const HOST_FLAGS: Record<string, Flag> = {
  plugins: { value: 'DIR', help: 'The folder of your plugins' },
  spool: { value: 'DIR', help: 'Where data waits while the bus is away (spool in the data folder)' },
  'spool-size': { value: 'BYTES', help: "The most that each device's spool holds (256M)" },
};

export function hostOptionsOf(given: Arguments): {
  plugins: string | undefined;
  spool: { folder: string; bytes: number };
} {
  const bytes = parseNumber({ id: '--spool-size', min: 1e4, max: 1e13, unit: 'B' }, given.text('spool-size') ?? '256M');
  return {
    plugins: given.text('plugins'),
    spool: { folder: resolve(given.text('spool') ?? join(dataFolderOf(given), 'spool')), bytes },
  };
}
