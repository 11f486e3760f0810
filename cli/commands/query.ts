import type { StoredRecord } from '../../lib/model/records.ts';
import { isFileWrite } from '../../lib/model/written-file.ts';
import type { Command } from '../command.ts';
import { RECORD_FLAGS, recordPrinter } from '../output/records.ts';
import { devicePath, Gateway, RANGE_FLAGS, rangeOf, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';

export const command: Command = {
  operands: ['DEVICE'],
  flags: {
    ...RECORD_FLAGS,
    decoder: { value: 'ID,…', help: 'Only these decoders' },
    ...RANGE_FLAGS,
    follow: { help: 'Go on with records as they are made' },
    ...STACK_FLAGS,
  },
  fromEnvironment: STACK_VARIABLES,
  examples: ['bench --kind point --from -10m --format csv', 'bench --kind packet --from now --follow'],

  async run(given) {
    const printer = recordPrinter(given, 'stored');
    const query = {
      kind: given.all('kind').join(),
      decoder: given.all('decoder').join(),
      ...rangeOf(given),
      follow: String(given.isSet('follow')),
    };
    const path = devicePath(given.operands[0], '/records');
    for await (const records of new Gateway(given).lines<StoredRecord>(path, query)) {
      for (const record of records) if (!isFileWrite(record)) printer.write(record);
      printer.flush();
    }
    printer.flush();
  },
};
