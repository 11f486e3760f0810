import { readCapture } from '../../../test/support/captures.ts';
import { scratchFolder } from '../../../test/support/environment.ts';

const inScratch = scratchFolder();
const read = (content, options) => readCapture(inScratch('test.csv', content), options);

const CLEAN =
  'Time [s],Takt,Zähler\n0.000000000,0,1\n0.000005000,1,1\n0.000012000,0,0\n0.000021000,1,0\n0.000030000,1,0\n';
const EXPECTED = {
  sampleRate: 1e6,
  names: ['Takt', 'Zähler'],
  changes: [[0, 2, 0], [5, 3, 0], [12, 0, 0], [21, 1, 0], 30],
  error: undefined,
};

test.each([
  ['clean', CLEAN],
  ['a BOM and CR LF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['UTF-16 with tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  ['UTF-16BE with no BOM', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(CLEAN, 'latin1')],
  ['semicolons and decimal commas', CLEAN.replaceAll(',', ';').replaceAll('.', ',')],
  ['a title and blank rows', `Bench 4, run 7\n\n${CLEAN.replaceAll('\n', '\n,,\n')}`],
  ['quotes and spaces', CLEAN.replace(/[^,\n]+/g, ' "$&"')],
  ['no last line ending', CLEAN.trimEnd()],
  ['the time last', CLEAN.replace(/^([^,]+),(.*)$/gm, '$2,$1')],
  ['times in scientific notation', CLEAN.replace(/0\.\d+/g, (time) => Number(time).toExponential(2))],
  ['times before a trigger', CLEAN.replace(/0\.\d+/g, (time) => (time - 1e-5).toFixed(9))],
  ['ISO 8601 times', CLEAN.replace(/^0(\.\d+)/gm, '2026-03-01T10:00:00$1+01:00')],
  ['times with units', CLEAN.replaceAll(',', ';').replace(/0\.\d+/g, (time) => `${(time * 1e6).toFixed(3)} us`)],
  ['a row of units', CLEAN.replace('\n', '\ns,-,-\n')],
  ['a column of notes', CLEAN.replace('\n', ',Note\n').replace(/[01]$/gm, '$&,ok')],
  ['a column of volts', CLEAN.replace('\n', ',Volts\n').replace(/[01]$/gm, '$&,3.3$&')],
  ['a time with a foreign heading, last', CLEAN.replace('Time [s]', 'Zeit').replace(/^([^,]+),(.*)$/gm, '$2,$1')],
  ['a unit in the heading', CLEAN.replace('[s]', '[ns]').replace(/0\.0*(\d+)/g, '$1')],
])('%s', (_, content) => expect(read(content)).toMatchObject(EXPECTED));

test("Logic 1's packed column", () => {
  expect(read('Time[s], Data[Hex]\n0.0, 2\n0.000005, A3\n0.000030, A3\n', { sampleRate: 1e6 }).changes).toEqual([
    [0, 2, 0],
    [5, 0xa3, 0],
    30,
  ]);
});

test('X is a gap', () => {
  const { blocks } = read(CLEAN.replace('0.000012000,0,0', '0.000012000,X,X'), { sampleRate: 1e6 });
  expect(blocks.map(({ start, end }) => [start, end])).toEqual([
    [0, 12],
    [21, 30],
  ]);
});

test('rounded times give back the true rate', () => {
  const rows = [0, 7, 50, 61, 1003, 2_400_001].map((sample, index) => `${(sample / 24e6).toFixed(9)},${index % 2}\n`);
  expect(read(`Time [s],A\n${rows.join('')}`)).toMatchObject({
    sampleRate: 24e6,
    warnings: [expect.stringContaining('inferred')],
  });
});

test.each([
  [CLEAN.replace('0.000021000,1,0', '0.000021000,1'), /line 5: it has 2 values where 3 belong/],
  [CLEAN.replace('0.000021000', '0.000001000'), /line 5: the time .* lies before/],
  [CLEAN.replace('0.000021000,1,0', '0.000021000,1,7'), /line 5: Zähler is "7"/],
  [CLEAN.slice(0, CLEAN.indexOf('0.000021') + 6), /line 5: .* cut off/],
])('damage %# gives the rows before it, and its line', (content, message) => {
  expect(read(content, { sampleRate: 1e6 })).toMatchObject({
    changes: [...EXPECTED.changes.slice(0, 3), 13],
    error: expect.stringMatching(message),
  });
});

test.each([
  [CLEAN.replace('0.000000000', 'n/a'), /line 2: "n\/a" is not a time/],
  [CLEAN.replace('0.000000000', '#VALUE!'), /line 2: "#VALUE!" is not a time/],
  ['Clock,A\n10:00:01,0\n10:00:02,1\n', /column Clock holds neither levels nor times/],
  ['Time,A\n0,0\n5,1\n', /does not say what its column "Time" counts/],
  ['Time [s],V\n0.1,3.31\n0.2,0.02\n', /analog values/],
  ['Time[s], A, Time[s], B\n0.0, 0, 0.0, 1\n', /time column for each channel/],
])('refusal %#', (content, message) => expect(read(content).error).toMatch(message));
