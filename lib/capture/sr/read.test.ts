import { readCapture } from '../../../test/support/captures.ts';
import { scratchFolder } from '../../../test/support/environment.ts';
import { ZipWriter } from './write.ts';

const inScratch = scratchFolder();
const LOGIC = 'capturefile=logic-1\ntotal probes=8\nprobe1=A\nprobe2=B';

function archive(keys, entries, version = '2') {
  const zip = new ZipWriter();
  const all = Object.entries({ version, metadata: `[global]\n[device 1]\n${keys}\n`, ...entries });
  return Buffer.concat([...all.map(([name, content]) => zip.add(name, Buffer.from(content))), zip.finish()]);
}
const read = (bytes, ...rest) => readCapture(inScratch('test.sr', bytes), ...rest);

test.each([
  ['2 mHz', 2e6],
  ['1MHz', 1e6],
  ['1.515151 MHz', 1_515_151],
  ['17 Hz', 17],
  ['0', undefined],
])('the rate %s is %s', (text, sampleRate) => {
  expect(read(archive(`${LOGIC}\n unitsize = 1\r\n samplerate = ${text}`, { 'logic-1': [1] }, '1'))).toMatchObject({
    sampleRate,
    error: undefined,
  });
});

test('joins chunks in numeric order, across a split sample, an empty chunk and unnamed bits', () => {
  const bytes = [0xfc, 9, 9, 1, 9, 9, 1, 0, 0, 2, 0, 0, 3];
  const chunks = Object.fromEntries(
    [...bytes.map((byte) => [byte]), []].map((content, index) => [`logic-1-${index + 1}`, content]).sort(),
  );
  expect(read(archive(`${LOGIC}\nunitsize=3`, chunks))).toMatchObject({
    changes: [[0, 0, 0], [1, 1, 0], [3, 2, 0], 4],
    warnings: [expect.stringContaining('part of a sample')],
  });
});

test('keeps sparse probes on their bits, unescapes names, and drops those beyond the sample', () => {
  const keys = 'capturefile=logic-1\nunitsize=5\nprobe2=CS#\nprobe34=\\sµ,b\nprobe41=beyond\nprobe3=';
  expect(read(archive(keys, { 'logic-1': [2, 0, 0, 0, 2] }))).toMatchObject({
    names: ['CS#', '2', ' µ,b'],
    changes: [[0, 2, 2], 1],
  });
});

test('reads an analog channel through a threshold', () => {
  const volts = new Uint8Array(Float32Array.of(0.1, 0.2, 3.2, 3.3, 1.0, 0.1).buffer);
  const file = archive('samplerate=1 kHz\ntotal analog=1\nanalog1=V', { 'analog-1-1-1': volts });
  expect(read(file)).toMatchObject({
    changes: [[0, 0, 0], [2, 1, 0], [4, 0, 0], 6],
    warnings: [expect.stringContaining('--threshold')],
  });
  expect(read(file, { thresholds: new Map([['V', 0.5]]) }).changes).toEqual([[0, 0, 0], [2, 1, 0], [5, 0, 0], 6]);
});

describe('damage gives the samples before it, and says where', () => {
  const chunks = { 'logic-1-1': [0, 1], 'logic-1-2': [2, 3, 2, 1] };
  const whole = archive(`${LOGIC}\nunitsize=1`, chunks);
  const second = whole.indexOf('logic-1-2') + 9;
  const before = [[0, 0, 0], [1, 1, 0], 2];

  test.each([
    ['a cut', whole.subarray(0, second), /damaged: .*logic-1-2.* up to 2 were read/],
    [
      'a flipped bit',
      Buffer.from(whole).fill(whole[second + 2] ^ 1, second + 2, second + 3),
      /damaged: logic-1-2, from byte \d+/,
    ],
    [
      'a missing chunk',
      archive(`${LOGIC}\nunitsize=1`, { 'logic-1-1': [0, 1], 'logic-1-3': [1] }),
      /logic-1-2 is missing/,
    ],
  ])('%s', (_, bytes, message) =>
    expect(read(bytes)).toMatchObject({ changes: before, error: expect.stringMatching(message) }),
  );
});

test.each([
  [archive(LOGIC, {}, '3'), /version 3/],
  [archive(`${LOGIC}\nunitsize=9`, {}), /unitsize=9/],
  [Buffer.from('not a zip'), /no zip archive/],
  [Buffer.alloc(0), /is empty/],
])('refusal %#', (bytes, message) => expect(read(bytes).error).toMatch(message));
