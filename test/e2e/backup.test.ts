import { readdirSync, readFileSync, statSync } from 'node:fs';
import { expectRefusal, run, scratchFolder } from '../support/environment.ts';
import { saveSignal, sensorSignal } from '../support/signals.ts';
import { Stack } from '../support/stack.ts';
import { storedIn } from '../support/stored.ts';

const inScratch = scratchFolder();
const RELEASES = readdirSync('test/fixtures').flatMap((name) => /^(.*)\.tar\.gz$/.exec(name)?.[1] ?? []);

test.each(RELEASES)('the data folder of %s opens whole, takes more, and comes back from a backup', async (release) => {
  const [stack, copy] = [release, `${release}-copy`].map((name) => new Stack(inScratch(name)));
  expect(await stack.run('restore', `test/fixtures/${release}.tar.gz`)).toMatchObject({ status: 0 });
  await stack.start();
  const expected = JSON.parse(readFileSync(`test/fixtures/${release}.json`, 'utf8'));
  expect(new Set(expected.records.map(({ kind }) => kind))).toEqual(
    new Set(['item', 'packet', 'point', 'vector', 'log', 'event']),
  );
  const stored = await storedIn(stack, inScratch(''));
  // A fixture is older than the bus keeps, so at some moment after the start each rule reports its absence.
  const added = stored.records.splice(expected.records.length);
  expect(added.filter(({ kind, capture }) => kind !== 'gap' || capture !== 'clock')).toEqual([]);
  expect(stored).toMatchObject(expected);

  await stack.replay('bench', saveSignal(inScratch('more.sr'), sensorSignal(3, 0.1)));
  const logs = await stack.query('bench', '--kind', 'log');
  expect(logs.map(({ message }) => message)).toEqual(Array(3).fill('Uploaded'));
  const [before, { tokens }, backup] = [await storedIn(stack, inScratch('')), stack.file, inScratch('backup.tar.gz')];
  expectRefusal(await stack.run('backup', backup), 1, /Tapline runs on .* Stop it first/);
  await stack.stop();
  expect(await stack.run('backup', backup)).toMatchObject({ status: 0 });
  expect(statSync(backup).mode & 0o077).toBe(0);
  expectRefusal(await stack.run('restore', backup), 1, /is not empty/);
  expect(await copy.run('restore', backup)).toMatchObject({ status: 0 });
  await copy.start();
  expect([await storedIn(copy, inScratch('')), copy.file.tokens]).toEqual([before, tokens]);
  await copy.stop();
});

test('a backup that is cut short, garbled or something else restores nothing', async () => {
  const [stack, whole] = [new Stack(inScratch('empty')), readFileSync(`test/fixtures/${RELEASES[0]}.tar.gz`)];
  run('tar', 'czf', inScratch('other.tar.gz'), 'LICENSE');
  for (const [file, message] of [
    [inScratch('cut.tar.gz', whole.subarray(0, -100)), /is damaged/],
    [inScratch('garbled.tar.gz', Buffer.from(whole).fill(7, 5000, 5004)), /is damaged/],
    [inScratch('text.tar.gz', 'Hello'), /is no backup/],
    [inScratch('other.tar.gz'), /is no backup of Tapline/],
    [inScratch('absent.tar.gz'), /no such file/],
  ]) {
    expectRefusal(await stack.run('restore', file), 1, message);
    expect(readdirSync(stack.folder)).toEqual([]);
  }
});
