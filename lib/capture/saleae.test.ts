import { mkdirSync } from 'node:fs';
import { readCapture } from '../../test/support/captures.ts';
import { scratchFolder } from '../../test/support/environment.ts';

const inScratch = scratchFolder();
const int = (value) => Buffer.from(Int32Array.of(value).buffer);
const long = (value) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer);
const doubles = (...values) => Buffer.from(Float64Array.from(values).buffer);
const header = (version) => [Buffer.from('<SALEAE>'), int(version), int(0)];
const version0 = (level, begin, end, times) =>
  Buffer.concat([...header(0), int(level), doubles(begin, end), long(times.length), doubles(...times)]);

test('version 0: the files of a folder merge on one time axis, from before the trigger', () => {
  mkdirSync(inScratch('export'));
  inScratch('export/digital_0.bin', version0(1, -1e-5, 4e-5, [-5e-6, 7e-6]));
  inScratch('export/digital_2.bin', version0(0, -1e-5, 4e-5, [7e-6, 24e-6]));
  inScratch('export/digital_3.bin', version0(1, -1e-5, 4e-5, []));
  expect(readCapture(inScratch('export'))).toMatchObject({
    sampleRate: 1e6,
    names: ['0', '2', '3'],
    changes: [[0, 0b1001, 0], [5, 0b1000, 0], [17, 0b1101, 0], [34, 0b1001, 0], 50],
  });
});

test('version 1: the time between chunks is a gap', () => {
  const chunk = (begin) => [int(0), doubles(1000, begin, begin + 1), long(1), doubles(begin + 0.5)];
  const { sampleRate, blocks } = readCapture(
    inScratch('chunks.bin', Buffer.concat([...header(1), long(2), ...chunk(0), ...chunk(3)])),
  );
  expect([sampleRate, ...blocks.map(({ samples, end }) => [...samples, end])]).toEqual([
    1000,
    [0, 500, 1000],
    [3000, 3500, 4000],
  ]);
});

test('a file that is cut short gives its first edges, and says where it ends', () => {
  const { changes, error } = readCapture(inScratch('cut.bin', version0(0, 0, 1, [0.1, 0.2, 0.3]).subarray(0, 63)), {
    sampleRate: 10,
  });
  expect(changes.slice(0, 2)).toEqual([
    [0, 0, 0],
    [1, 1, 0],
  ]);
  expect(error).toMatch(/damaged at byte 63/);
});
