import { readCapture } from '../../../test/support/captures.ts';
import { scratchFolder } from '../../../test/support/environment.ts';

const inScratch = scratchFolder();
const read = (content, options) => readCapture(inScratch('test.vcd', content), { sampleRate: 1e6, ...options });

const HEADER = `$date today $end $timescale\n 1us\n$end
$scope module top $end $var wire 1 0 clk $end $var reg 2 # bus [1:0] $end $var real 64 $ volts $end
$scope module core $end $var wire 1 0 clk $end $upscope $end $upscope $end $enddefinitions $end\n`;
const CLEAN = `${HEADER}$dumpvars 00 b0 # r1.5 $ $end\n#10\n#14 10 $comment 00 $end\n#20 b10 # 00 10\n#30\n`;

test.each([
  ['clean', CLEAN],
  ['a BOM and CR LF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['a title', `Run 7\n\n${CLEAN}`],
  ['one line', CLEAN.replaceAll('\n', ' ')],
])('aliases, vectors, reals and comments: %s', (_, content) => {
  expect(read(content)).toMatchObject({
    names: ['top.clk', 'bus[0]', 'bus[1]', 'top.core.clk'],
    changes: [[0, 0, 0], [4, 0b1001, 0], [10, 0b1101, 0], 20],
    warnings: [],
    error: undefined,
  });
});

test('unknown levels are counted, and z can be high', () => {
  const content = `${HEADER}#0 z0 bx #\n#5\n`;
  expect(read(content)).toMatchObject({
    changes: [[0, 0, 0], 5],
    warnings: [expect.stringContaining('4 unknown levels')],
  });
  expect(read(content, { floatingLevel: 1 }).changes).toEqual([[0, 0b1001, 0], 5]);
});

test('of more than 64 signals, the named ones are kept', () => {
  const content = '$timescale 1us $end $var wire 100 ! wide [99:0] $end $enddefinitions $end #0 b1 ! #1';
  expect(read(content, { signals: ['wide[99]'] }).names.slice(-2)).toEqual(['wide[62]', 'wide[99]']);
});

test.each([
  ['#3', /line 10: the time #3 lies before/],
  ['#25 1?', /line 10: "1\?" changes no declared signal/],
])('%s is damage', (tail, message) => {
  const { changes, error } = read(CLEAN.replace('#30', tail));
  expect(changes.slice(0, 3).map(([sample]) => sample)).toEqual([0, 4, 10]);
  expect(error).toMatch(message);
});
