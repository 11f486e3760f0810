import { checkName } from '../../lib/model/names.ts';
import type { StoredRecord } from '../../lib/model/records.ts';
import { formatTime, parseTime } from '../../lib/model/time.ts';
import { isFileWrite } from '../../lib/model/written-file.ts';
import type { Command } from '../command.ts';
import { RECORD_FLAGS, recordPrinter } from '../output/records.ts';
import { Gateway, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';

export const command: Command = {
  operands: ['DEVICE'],
  flags: {
    ...RECORD_FLAGS,
    decoder: { value: 'ID,…', help: 'Only these decoders' },
    from: { value: 'TIME', help: 'From this time on: ISO 8601, or a time ago such as -2h' },
    to: { value: 'TIME', help: 'Up to this time' },
    follow: { help: 'Go on with records as they are made' },
    ...STACK_FLAGS,
  },
  fromEnvironment: STACK_VARIABLES,
  examples: ['bench --kind point --from -10m --format csv', 'bench --kind packet --from now --follow'],

  async run(given) {
    const printer = recordPrinter(given, 'stored');
    // A time with no zone is the user's local one, which the gateway may not share.
    const timeOf = (flag: string): string | undefined => given.text(flag) && formatTime(parseTime(given.text(flag)!));
    const query = {
      kind: given.all('kind').join(),
      decoder: given.all('decoder').join(),
      from: timeOf('from'),
      to: timeOf('to'),
      follow: String(given.isSet('follow')),
    };
    const path = `/api/devices/${checkName('device', given.operands[0])}/records`;
    for await (const records of new Gateway(given).lines<StoredRecord>(path, query)) {
      for (const record of records) if (!isFileWrite(record)) printer.write(record);
      printer.flush();
    }
    printer.flush();
  },
};
