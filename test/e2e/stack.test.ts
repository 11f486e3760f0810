import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { eventually, expectRefusal, parseLines, recordsOf, scratchFolder, tapline } from '../support/environment.ts';
import { ofKind, saveSignal, sensorSignal } from '../support/signals.ts';
import { isRunning, Stack, withoutOrigin } from '../support/stack.ts';

const inScratch = scratchFolder();
const sensor = saveSignal(inScratch('sensor.sr'), sensorSignal(200, 0.05));
const stack = new Stack(inScratch('data'));
const FORM = "function on_draw_gui_decoder() { ScanaStudio.gui_add_ch_selector('ch', 'Clock', 'SCL');";

beforeAll(() => stack.start(['--workers', '2']));
afterAll(() => stack.stop());

test('query gives the records that decode gives, timed so that a fast replay ends now', async () => {
  const before = Date.now();
  await stack.replay('bench', sensor, '-P', 'sht3x', '-P', 'i2c');
  for (const decoder of ['sht3x', 'i2c']) {
    expect(withoutOrigin(await stack.query('bench', '--decoder', decoder))).toEqual(
      await recordsOf('decode', sensor, '-P', decoder),
    );
  }
  const points = await stack.query('bench', '--kind', 'point');
  const [first, last] = [points[0], points.at(-1)].map(({ time }) => Date.parse(time));
  expect(Math.abs(last - first - 9950)).toBeLessThanOrEqual(1);
  expect(last).toBeGreaterThan(before - 50);
  expect(last).toBeLessThan(Date.now());
  expect(await stack.query('bench', '--kind', 'point', '--from', points[10].time, '--to', points[13].time)).toEqual(
    points.slice(10, 14),
  );
});

test('query pages through more records than it holds at once', async () => {
  const long = saveSignal(inScratch('long.sr'), sensorSignal(2000, 0.002));
  await stack.replay('long', long, '-P', 'i2c');
  const expected = await recordsOf('decode', long, '-P', 'i2c');
  expect(expected.length).toBeGreaterThan(40_000);
  expect(JSON.stringify(withoutOrigin(await stack.query('long'))) === JSON.stringify(expected)).toBe(true);
});

test('each capture is decoded by the decoders that it came with', async () => {
  const replay = (...flags) => stack.run('acquire', 'reused', '--source', `file:${sensor}`, '--speed', 'max', ...flags);
  await replay('-P', 'sht3x');
  await replay('-P', 'i2c');
  await replay('--wait');
  const [readings, bytes] = await Promise.all(
    ['sht3x', 'i2c'].map((decoder) => recordsOf('decode', sensor, '-P', decoder)),
  );
  expect(withoutOrigin(await stack.query('reused', '--decoder', 'i2c'))).toEqual([...bytes, ...bytes]);
  await eventually(async () => (await stack.query('reused', '--decoder', 'sht3x')).length >= readings.length);
  expect(withoutOrigin(await stack.query('reused', '--decoder', 'sht3x'))).toEqual(readings);
});

test('a changed option reconfigures the running decoder, and a follower sees each record once', async () => {
  const feeding = stack.spawn('acquire', 'serial', '--source', 'sim:uart:baudrate=9600', '-P', 'uart');
  await eventually(async () => (await stack.run('query', 'serial')).stdout.includes('frame error'));
  const following = stack.spawn('query', 'serial', '--follow', '--format', 'jsonl');
  expectRefusal(await stack.run('acquire', 'serial', '--source', 'sim'), 1, /serial is being fed by another process/);
  expectRefusal(
    await stack.run('settings', 'set', 'dec/serial/uart/data_bits', '12'),
    2,
    /data_bits cannot be "12".* 5 to 9/,
  );
  expect(await stack.run('settings', 'set', 'dec/serial/uart/baudrate', '9.6k')).toMatchObject({ status: 0 });
  expect((await stack.run('settings', 'get', 'dec/serial/uart/baudrate')).stdout).toBe('9600\n');
  await eventually(() => following.output.stdout.includes('vbat='));
  feeding.child.kill('SIGINT');
  expect((await feeding.done).status).toBe(0);
  const stored = await eventually(async () => {
    const records = await stack.query('serial');
    return records.length === parseLines(following.output.stdout).length && records;
  });
  following.child.kill();
  expect(parseLines((await following.done).stdout).slice(0, stored.length)).toEqual(stored);
  expect(ofKind(stored, 'event')).toMatchObject([
    { type: 'restart', message: expect.stringContaining('settings changed') },
  ]);
});

test('a script that never returns is stopped, keeps its earlier records, and holds up no other', async () => {
  const script = inScratch(
    'spin.js',
    `${FORM} } function on_decode_signals() { ScanaStudio.console_info_msg('before'); for (;;); }`,
  );
  const result = await stack.run(
    'acquire',
    'stuck',
    '--source',
    `file:${sensor}`,
    '--speed',
    'max',
    '--wait',
    '-P',
    script,
    '-P',
    'sht3x',
  );
  expectRefusal(result, 1, /spin.js passed the work limit/);
  expect(await stack.query('stuck', '--decoder', 'spin')).toMatchObject([{ message: 'before' }, { level: 'error' }]);
  expect(await stack.query('stuck', '--kind', 'point')).toHaveLength(400);
});

test("a script's files are an upload and a download, and its validator guards its settings", async () => {
  const script = inScratch(
    'copy.js',
    `${FORM} ScanaStudio.gui_add_file_load('source', 'In', ''); ScanaStudio.gui_add_file_save('target', 'Out', ''); ScanaStudio.gui_add_text_input('tag', 'Tag', '!'); }
     function on_eval_gui_decoder() { return ScanaStudio.gui_get_value('tag') ? '' : 'A tag is needed.'; }
     function on_decode_signals(resume) {
       if (resume) return;
       var text = ScanaStudio.file_system_read_text(ScanaStudio.file_system_open('source', 'r'));
       ScanaStudio.file_system_write_text(ScanaStudio.file_system_open('target', 'w'), text + ScanaStudio.gui_get_value('tag'));
     }`,
  );
  const text = 'größe '.repeat(20_000);
  await stack.replay('files', sensor, '-P', `${script}:source=${inScratch('in.txt', text)}:target=out.txt`);
  expect(await stack.run('download', 'files', 'copy', 'target', '-o', inScratch('got.txt'))).toMatchObject({
    status: 0,
  });
  expect(readFileSync(inScratch('got.txt'), 'utf8')).toBe(`${text}!`);
  expect((await stack.run('settings', 'get', 'dec/files/copy/source')).stdout).toBe('in.txt\n');
  expectRefusal(await stack.run('settings', 'set', 'dec/files/copy/tag', ''), 2, /A tag is needed/);
});

test('a damaged file gives the records before the damage, and an error', async () => {
  const whole = readFileSync(saveSignal(inScratch('whole.vcd'), sensorSignal(20, 0.01)), 'utf8');
  const damaged = inScratch('damaged.vcd', `${whole.slice(0, whole.indexOf('\n#', whole.length / 2))}\n#oops\n`);
  expectRefusal(
    await stack.run('acquire', 'damaged', '--source', `file:${damaged}`, '--speed', 'max', '--wait', '-P', 'sht3x'),
    1,
    /line \d+: "#oops"/,
  );
  expect((await stack.query('damaged', '--kind', 'point')).length).toBeGreaterThan(10);
});

test.each([
  [['acquire', 'x', '--source', 'file:missing.sr'], 1, /missing.sr: there is no such file/],
  [['acquire', 'x', '--source', 'usb'], 2, /no source "usb". Choose from/],
  [['acquire', 'x', '--source', `file:${sensor}`, '-P', 'i3c'], 2, /no decoder "i3c". Choose from/],
  [['acquire', 'x', '--source', `file:${sensor}`, '-P', 'i2c:scl=CLK'], 2, /no channel "CLK".*SCL/],
  [['acquire', 'a.b', '--source', 'sim'], 2, /cannot name a device/],
  [['query', 'nobody'], 1, /no device "nobody". Known devices: /],
  [['query', 'nobody', '--from', 'noon'], 2, /"noon" is not a time/],
  [['up', '--port', '0'], 1, /already runs on .* choose another folder with --data/],
])('%j is refused in one line', async (parameters, status, message) =>
  expectRefusal(await stack.run(...parameters), status, message),
);

test('a port in use and a folder with no stack are refused in one line', async () => {
  expectRefusal(
    await tapline('up', '--data', inScratch('other'), '--port', new URL(stack.url).port),
    1,
    /Port \d+ is in use. Choose another/,
  );
  expectRefusal(
    await tapline('status', '--data', inScratch('other')),
    1,
    /No Tapline runs on .* Start one with tapline up/,
  );
});

test('acquire --url needs the token', async () => {
  const parameters = [
    'acquire',
    'remote',
    '--source',
    `file:${sensor}`,
    '--speed',
    'max',
    '-P',
    'i2c',
    '--url',
    stack.url,
  ];
  expectRefusal(await tapline(...parameters, '--token', 'guess'), 1, /needs the editor's token/);
  expect(await tapline(...parameters, '--token', stack.file.tokens.editor)).toMatchObject({ status: 0 });
});

test.each([
  [{}, 200],
  [{ host: 'tapline.example' }, 403],
  [{ origin: 'http://tapline.example' }, 403],
])('a request with %j gets %d', async (headers, status) => {
  const [response] = await once(request(`${stack.url}/api/devices`, { headers, agent: false }).end(), 'response');
  expect(response.resume().statusCode).toBe(status);
});

test('a series keeps its extremes in a single bucket', async () => {
  await stack.replay('series', sensor, '-P', 'sht3x');
  const { series } = await stack.get('/api/devices/series/series?from=-1h&buckets=1');
  expect(series[0]).toMatchObject({
    title: 'Temperature',
    min: [expect.closeTo(20, 2)],
    max: [expect.closeTo(21.99, 2)],
    mean: [expect.closeTo(20.995, 2)],
  });
  expect((await stack.get('/api/devices/series/series?buckets=99999')).error).toMatch(/buckets cannot be/);
});

test('history is whole after a restart, and nothing outlives up, even after SIGKILL', async () => {
  await stack.replay('kept', sensor, '-P', 'sht3x');
  const before = await stack.query('kept');
  for (const signal of ['SIGTERM', 'SIGKILL']) {
    const { processes } = JSON.parse((await stack.run('status', '--format', 'json')).stdout);
    expect(processes.map(({ name }) => name).sort()).toEqual([
      'acquisition',
      'decoder',
      'decoder',
      'history',
      'measurement',
      'nats',
      'settings',
      'ui-gateway',
    ]);
    expect((await stack.stop(signal)).status).toBe(signal === 'SIGTERM' ? 0 : null);
    await eventually(() => !processes.some(({ pid }) => isRunning(pid)));
    await stack.start(['--workers', '2']);
    expect(await stack.query('kept')).toEqual(before);
  }
});
