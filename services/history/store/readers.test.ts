import { LimitError } from '../../../lib/model/errors.ts';
import { scratchFolder } from '../../../test/support/environment.ts';
import { openStore } from './clickhouse.ts';
import { Readers } from './readers.ts';

const inScratch = scratchFolder();

test('a query that asks for too much is refused, and slow ones do not hold up writing', async () => {
  const connections = await openStore({ folder: inScratch('clickhouse') });
  const [writer, ...others] = connections;
  const readers = new Readers([...others]);
  // It would run for hours, if it were begun.
  await expect(readers.select('SELECT sum(sipHash64(number)) FROM numbers(1000000000000)')).rejects.toThrow(LimitError);

  await writer.command('CREATE TABLE tapline.bytes (value UInt8) ENGINE = MergeTree ORDER BY value');
  let answered = 0;
  const slowly = () => readers.select('SELECT sum(sleepEachRow(1)) FROM numbers(6)', {}, 'max_block_size = 1');
  const slow = others.map(() => slowly().then(() => answered++));
  const waiting = Array.from({ length: 256 }, () => readers.select('SELECT 1').catch(() => {}));
  await expect(readers.select('SELECT 1')).rejects.toThrow(/History is busy/);
  await writer.insert({ name: 'bytes', columns: ['value UInt8'] }, Uint8Array.of(7, 200));
  expect([await writer.select('SELECT sum(value) FROM tapline.bytes'), answered]).toEqual([[[207]], 0]);
  await Promise.all([...slow, ...waiting]);
  await Promise.all(connections.map((connection) => connection.close()));
});
