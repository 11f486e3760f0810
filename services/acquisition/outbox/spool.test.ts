import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { scratchFolder } from '../../../test/support/environment.ts';
import { seeded } from '../../../test/support/signals.ts';
import { sendLogsTo } from '../../../lib/service/log.ts';
import { Spool } from './spool.ts';

const inScratch = scratchFolder();
const warnings = [];
sendLogsTo(({ message }) => warnings.push(message));

function drain(spool) {
  const all = [];
  for (let oldest; (oldest = spool.oldest()).length > 0; spool.drop(oldest.length)) all.push(...oldest.map(String));
  return all;
}

test('messages come out in order across segments and a restart, and leave nothing behind', () =>
  fc.assert(
    fc.property(fc.array(fc.string({ minLength: 1, maxLength: 300 })), fc.nat(), (messages, restartAt) => {
      let spool = new Spool(inScratch('ordered'), 2000);
      for (const [index, message] of messages.entries()) {
        if (index === restartAt % messages.length) spool = (spool.seal(), new Spool(inScratch('ordered'), 2000));
        spool.append(Buffer.from(message));
      }
      expect(drain(spool)).toEqual(messages);
      expect(readdirSync(inScratch('ordered'))).toEqual([]);
    }),
    seeded(),
  ));

test('a message that is half written is dropped with a warning, and later ones are kept', () => {
  const spool = new Spool(inScratch('torn'), 1e6);
  for (const message of ['first', 'second']) spool.append(Buffer.from(message));
  spool.seal();
  const segment = inScratch('torn/0000000001.spool');
  writeFileSync(segment, readFileSync(segment).subarray(0, -2));
  const reopened = new Spool(inScratch('torn'), 1e6);
  reopened.append(Buffer.from('third'));
  expect(drain(reopened)).toEqual(['first', 'third']);
  expect(warnings).toEqual([expect.stringContaining('cut short')]);
});
