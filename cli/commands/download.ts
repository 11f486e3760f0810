import { renameSync, rmSync } from 'node:fs';
import { fileError, listOf, TaplineError, UsageError } from '../../lib/model/errors.ts';
import type { StoredRecord } from '../../lib/model/records.ts';
import { isFileWrite } from '../../lib/model/written-file.ts';
import type { Command } from '../command.ts';
import { applyFileWrite } from '../output/written-file.ts';
import { devicePath, Gateway, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';

export const command: Command = {
  operands: ['DEVICE', 'DECODER', 'OPTION'],
  flags: { output: { short: 'o', value: 'FILE', help: 'The file to write' }, ...STACK_FLAGS },
  fromEnvironment: STACK_VARIABLES,
  examples: ['bench logger csv_file -o readings.csv'],

  async run(given) {
    const [device, decoder, option] = given.operands;
    const output = given.required('output', 'readings.csv');
    const partial = `${output}.${process.pid}.partial`;
    const options = new Set<string>();
    try {
      for await (const records of new Gateway(given).lines<StoredRecord>(devicePath(device, '/records'), {
        decoder,
        kind: 'event',
      })) {
        for (const record of records) {
          if (!isFileWrite(record)) continue;
          options.add(record.fields.field);
          if (record.fields.field === option) applyFileWrite(partial, record.fields);
        }
      }
      if (!options.has(option))
        throw new UsageError(
          `${decoder} has written no file through "${option}". It has through: ${listOf([...options])}.`,
        );
      renameSync(partial, output);
    } catch (error) {
      rmSync(partial, { force: true });
      throw error instanceof TaplineError ? error : fileError('write', output, error);
    }
  },
};
