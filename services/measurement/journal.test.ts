import { appendFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { scratchFolder } from '../../test/support/environment.ts';
import { seeded } from '../../test/support/signals.ts';
import { fileNameOf, newIdentity, uniqueIdOf } from './file-identity.ts';
import { encodeEntry, JournalReader, journalSink } from './journal.ts';
import { Ring } from './ring.ts';

const inScratch = scratchFolder();

test('a journal gives back its whole entries, wherever it is cut', () => {
  const rows = fc.array(fc.tuple(fc.nat(2), fc.double()), { maxLength: 60 });
  const attribute = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom(NaN, -Infinity, 1.5, true));
  fc.assert(
    fc.property(rows, attribute, fc.array(fc.nat(400)), (written, value, cuts) => {
      const numbers = encodeEntry({ version: 1 });
      const sink = journalSink({ put: (number) => numbers.push(number), publish() {} });
      for (const columns of [undefined, 2, 3]) sink.define({ dataset: `of ${columns}`, columns });
      for (const [dataset, number] of written) sink.append(dataset, dataset ? Array(dataset + 1).fill(number) : number);
      sink.define({ attribute: 'last', value });

      const [read, definitions, path] = [[[], [], []], [], inScratch('journal')];
      const reader = new JournalReader(path, {
        begin: (head) => definitions.push(head),
        define: (definition) => definitions.push(definition),
        append: (dataset, values) => read[dataset].push(...values),
      });
      writeFileSync(path, '');
      let bytes = Buffer.from(Float64Array.from(numbers).buffer);
      for (const length of [...cuts, bytes.length]) {
        appendFileSync(path, bytes.subarray(0, length));
        bytes = bytes.subarray(length);
        reader.catchUp();
      }
      const of = (dataset) => written.flatMap(([to, number]) => (to === dataset ? Array(to + 1).fill(number) : []));
      expect(read).toEqual([0, 1, 2].map(of));
      expect([definitions.length, definitions[0], definitions[4].value]).toEqual([5, { version: 1 }, value]);
    }),
    seeded(),
  );
});

test('a ring loses nothing when it fills and wraps', () => {
  let [expected, wrong] = [0, 0];
  const drain = () => reader.drain((numbers) => numbers.forEach((number) => (wrong += Number(number !== expected++))));
  const reader = new Ring();
  const writer = new Ring(reader.memory, drain);
  for (let number = 0; number < 1_500_000; number++) {
    writer.put(number);
    if (number !== 1234) continue;
    writer.publish();
    drain();
  }
  writer.publish();
  drain();
  expect([expected, wrong]).toEqual([1_500_000, 0]);
});

test("files are identified and named in ScopeFoundry's way", () => {
  // "foobarfoobarfoob" is MZXW6YTBOJTG633CMFZGM33PMI in the alphabet of RFC 4648.
  expect(uniqueIdOf(Buffer.from('foobarfoobarfoob'))).toBe('csqpyrk1e9k6yvv2c5s6cvvfc8');
  const time = new Date(2026, 0, 2, 3, 4, 5);
  const identity = newIdentity(time);
  expect(identity.uuid).toMatch(/^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  const named = (format) => fileNameOf(format, time, identity, 'datalog');
  expect(named('{timestamp:%y%m%d_%H%M%S}_{measurement.name}.{ext}')).toBe('260102_030405_datalog.h5');
  expect(named('{unique_id_short}.{ext}')).toBe(`${identity.unique_id.slice(0, 13)}.h5`);
  expect(() => named('../{ext}')).toThrow(/gives "..\/h5"/);
  expect(() => named('{sample}')).toThrow(/\{sample\}, which is none of/);
});
