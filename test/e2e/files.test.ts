import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { builtInNames } from '../../lib/decode/module.ts';
import { UartBuilder } from '../../plugins/decoders/uart/builder.ts';
import {
  expectRefusal,
  parseLines,
  recordsOf,
  run,
  scratchFolder,
  startTapline,
  TAPLINE,
  tapline,
} from '../support/environment.ts';
import { decode, ofKind, saveSignal, sensorSignal, signalOf } from '../support/signals.ts';

const inScratch = scratchFolder();
const signal = sensorSignal(300, 0.002);
const sensor = saveSignal(inScratch('sensor.sr'), signal);
const serial = saveSignal(
  inScratch('serial.sr'),
  signalOf(1e6, ['RX', 'TX'], (wires) => {
    const line = new UartBuilder(wires, 0, { baudrate: 9600 });
    line.hold(1, 5);
    for (const code of Buffer.from('=cmd|calc "x"\x1b[2J and some more text\n')) line.word(code);
    wires.hold(1, 1, 1);
  }),
);

test.each(builtInNames())('%s: build, then decode, which prints the same from a file as in blocks', async (name) => {
  const file = inScratch(`${name}.sr`);
  expect(
    await tapline('build', name, '--demo', '--sample-rate', '8M', '--samples', '400000', '-o', file),
  ).toMatchObject({ status: 0, stderr: '' });
  const [whole, live] = await Promise.all(
    [[], ['--block-samples', '4099']].map((flags) =>
      tapline('decode', file, '-P', name, '--format', 'jsonl', ...flags),
    ),
  );
  expect(whole).toMatchObject({ status: 0, stderr: '', stdout: expect.stringContaining('"kind":"packet"') });
  expect(live.stdout === whole.stdout).toBe(true);
});

test('positions above 2^32 are printed in full, and --kind filters repeated records too', async () => {
  const { end, samples, levels } = signal.block;
  const far = {
    ...signal,
    block: { start: 0, end: end + 1e13, samples: samples.map((sample) => sample && sample + 1e13), levels },
  };
  const printed = await recordsOf('decode', saveSignal(inScratch('far.vcd'), far), '-P', 'i2c', '--kind', 'packet');
  expect(printed).toEqual(ofKind(await decode('i2c', far), 'packet'));
});

test('two decoders keep their ids and their VACs apart', async () => {
  const records = await recordsOf('decode', sensor, '-P', 'pwm:data=SCL', '-P', 'pwm:data=SDA', '--kind', 'point');
  for (const [decoder, channel] of [
    ['pwm', 'SCL'],
    ['pwm-2', 'SDA'],
  ]) {
    expect(records.filter((record) => record.decoder === decoder)).toEqual(
      ofKind(await decode(`pwm:data=${channel}:id=${decoder}`, signal), 'point'),
    );
  }
});

test('info and convert', async () => {
  const before = JSON.parse((await tapline('info', sensor, '--format', 'json')).stdout);
  expect(before).toMatchObject({
    sample_rate: 1e6,
    samples: 600_000,
    channels: [{ index: 0, name: 'SCL', edges: 300 * 184 }, { name: 'SDA' }],
  });
  for (const [from, to] of [
    [sensor, 'a.vcd'],
    [inScratch('a.vcd'), 'b.csv'],
    [inScratch('b.csv'), 'c.sr'],
  ])
    await tapline('convert', from, inScratch(to));
  expect(JSON.parse((await tapline('info', inScratch('c.sr'), '--format', 'json')).stdout)).toEqual(before);
});

test("a bus's text steers neither a spreadsheet nor a terminal", async () => {
  const script = inScratch(
    'echo.js',
    `function on_decode_signals() { ScanaStudio.console_info_msg('=1+1,"\\x1b[2J'); }`,
  );
  expect((await tapline('decode', serial, '-P', script, '--format', 'csv')).stdout).toContain(`,"'=1+1,""`);
  expect((await tapline('decode', serial, '-P', script)).stdout).toContain('"\\x1b[2J');
});

test.each([
  [serial, 'uart', /seems to run at 9600 baud, not 115200. Try baudrate=9600/],
  [serial, 'i2c:scl=TX:sda=RX', /found nothing. scl \(channel TX\) never changes. Channels with edges: RX/],
])('a poor result is explained (%#)', async (file, decoder, message) =>
  expectRefusal(await tapline('decode', file, '-P', decoder, '--format', 'jsonl'), 0, message),
);

test('a file that is cut short gives its first records, says where, and fails', async () => {
  const whole = readFileSync(sensor);
  const result = await tapline(
    'decode',
    inScratch('cut.sr', whole.subarray(0, whole.length / 2)),
    '-P',
    'i2c',
    '--kind',
    'item',
    '--format',
    'jsonl',
  );
  expectRefusal(result, 1, /cut.sr is damaged: the file ends at byte \d+.* Samples up to \d+ were read/);
  const records = parseLines(result.stdout);
  expect(records.length).toBeGreaterThan(1000);
  expect(records).toEqual(ofKind(await decode('i2c', signal), 'item').slice(0, records.length));
});

test.each([
  [['decode', 'missing.sr', '-P', 'i2c'], 1, /missing.sr: there is no such file/],
  [['decode', sensor], 2, /Name a decoder with -P/],
  [['decode', sensor, '-P', 'i3c'], 2, /no decoder "i3c". Choose from can, /],
  [['decode', sensor, '-P', 'i2c:speed=1'], 2, /no option "speed". Choose from: scl, sda/],
  [['decode', sensor, '-P', 'sht3x:sda=9'], 2, /no channel "9" for sda. Choose from: SCL \(0\), SDA \(1\)/],
  [['decode', sensor, '-P', 'i2c', '--fromat', 'csv'], 2, /no flag --fromat/],
  [['convert', sensor, 'out.wav'], 2, /End its name in .sr, .vcd or .csv/],
  [['dekode'], 2, /no command "dekode"/],
])('%j is refused in one line', async (parameters, status, message) =>
  expectRefusal(await tapline(...parameters), status, message),
);

test('a closed pipe ends the command quietly', async () => {
  const { child, done } = startTapline(['decode', sensor, '-P', 'i2c', '--format', 'jsonl']);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await done).toMatchObject({ status: 0, stderr: '' });
});

test('decode loads no package and no service code', () => {
  const bundle = readFileSync('dist/node/decode.cjs', 'utf8');
  expect(bundle).toContain('// lib/decode/');
  expect(bundle).not.toMatch(/^\/\/ (services|proto|lib\/(bus|rpc))\/|require\("(?!node:|\.)/m);
});

test('new decoder writes a script whose test passes, whose types check, and which check accepts', async () => {
  mkdirSync(inScratch('work'));
  execFileSync(process.execPath, [TAPLINE, 'new', 'decoder', 'lm75'], { cwd: inScratch('work') });
  expect(run(process.execPath, '--test-reporter=tap', inScratch('work/lm75/lm75.test.mjs'))).toContain('# pass 2');
  expect(
    run(
      process.execPath,
      resolve('node_modules/typescript/bin/tsc'),
      '--ignoreConfig',
      '--noEmit',
      '--allowJs',
      '--checkJs',
      '--strict',
      '--lib',
      'es2022',
      inScratch('work/lm75/lm75.js'),
    ),
  ).toBe('');
  inScratch('work/lm75/broken.js', 'function (');
  const { stdout, status } = await tapline('check', inScratch('work/lm75'), '--format', 'json');
  expect(JSON.parse(stdout)).toMatchObject([
    { script: 'broken.js', problem: expect.stringContaining('broken.js:1') },
    { script: 'lm75.js', inBlocks: true, restored: true },
  ]);
  expect(status).toBe(1);
});
