import { setTimeout } from 'node:timers/promises';
import { formatTime, parseTime } from '../../lib/model/time.ts';
import { eventually, expectRefusal, recordsOf, run, scratchFolder, testWith } from '../support/environment.ts';
import { startWebhook } from '../support/servers.ts';
import { saveSignal, sensorSignal, valuesOf } from '../support/signals.ts';
import { Stack } from '../support/stack.ts';

const inScratch = scratchFolder();
const stack = new Stack(inScratch('data'));
const alertsOf = async (device, id) =>
  (await stack.query(device, '--decoder', id)).filter(({ type }) => type === 'alert');
let webhook, fleet;

beforeAll(async () => {
  webhook = await startWebhook(2);
  fleet = inScratch(
    'fleet.yaml',
    `webhooks: { pager: "${webhook.url}" }
derived:
  fahrenheit: { device: oven, type: formula, formula: "{sht3x/Temperature} * 1.8 + 32", unit: °F }
alerts:
  too-hot: { device: oven, type: threshold, channel: fahrenheit/fahrenheit, above: 150, hysteresis: 5, before: 1 s, after: 1 s }
`,
  );
  await stack.start([fleet]);
});

test('a glitch raises one alert, also across restarts, and the webhook gets it', async () => {
  const glitching = sensorSignal(120, 0.5, (reading) => (reading === 30 ? 90 : 20));
  const feeding = stack.spawn(
    'acquire',
    'oven',
    '--source',
    `file:${saveSignal(inScratch('oven.sr'), glitching)}`,
    '--speed',
    '15',
    '--wait',
    '-P',
    'sht3x',
  );
  await eventually(() => webhook.posts.length > 0);
  for (const name of ['decoder', 'history']) process.kill(stack.pidsOf(name)[0], 'SIGKILL');
  expect((await feeding.done).status).toBe(0);
  await stack.stop();
  await stack.start([fleet]);
  await eventually(() => webhook.posts.some(({ status }) => status === 200));
  await eventually(async () => (await stack.query('oven', '--decoder', 'fahrenheit')).length === 120);
  await setTimeout(1500);

  const alerts = await alertsOf('oven', 'too-hot');
  expect(alerts).toMatchObject([{ message: expect.stringMatching(/^fahrenheit is 19\d.* °F, above 150 °F$/) }]);
  expect(webhook.posts.map(({ status }) => status)).toEqual([500, 500, 200]);
  expect(new Set(webhook.posts.flatMap(({ key, body }) => [key, body.id])).size).toBe(1);
  expect(webhook.posts[2].body).toMatchObject({
    alert: 'too-hot',
    event: alerts[0],
    link: expect.stringContaining(`/#/device/oven?at=${alerts[0].time}`),
  });
});

testWith('sigrok-cli')(
  'when retention has passed, only the pinned samples are left, and sigrok-cli decodes them',
  async () => {
    const [{ time }] = await alertsOf('oven', 'too-hot');
    await stack.run('settings', 'set', 'app/keep_samples', '0.00001');
    const exportFrom = (seconds, ...rest) =>
      stack.run(
        'export',
        'oven',
        '--from',
        formatTime(parseTime(time) + 1e6 * seconds),
        '-o',
        inScratch('pinned.sr'),
        ...rest,
      );
    await eventually(async () => (await exportFrom(5)).status === 1);
    expectRefusal(await exportFrom(5), 1, /no stored samples/);
    expect((await exportFrom(-60)).stdout).toMatch(/pinned.sr: [23],\d{3},\d{3} samples/);
    expect(
      valuesOf(await recordsOf('decode', inScratch('pinned.sr'), '-P', 'sht3x'), 'Temperature').map(Math.round),
    ).toContain(90);
    // 90 °C is 0xC57C.
    expect(run('sigrok-cli', '-i', inScratch('pinned.sr'), '-P', 'i2c', '-A', 'i2c=data-read')).toMatch(
      /Data read: C5\n.*Data read: 7C/,
    );
    await stack.run('settings', 'set', 'app/keep_samples', '7');
  },
);

test('a match, silence and a gap raise alerts on a live device, and an FFT finds the tone of a formula', async () => {
  const feeding = () => stack.spawn('acquire', 'rig', '--source', 'sim:sht3x', '-P', 'i2c');
  const first = feeding();
  await eventually(async () => (await stack.run('query', 'rig')).stdout !== '');
  for (const rule of ['match:type=nack:quiet=1h', 'silence:for=3', 'gap'])
    await stack.run('add', 'rig', `${rule}:webhook=none`);
  await stack.run('add', 'rig', 'formula:id=tone:formula=3 * sin(2 * pi * 8 * t):rate=40');
  await stack.run('add', 'rig', 'fft:channel=tone/tone:lines=5:window=rectangular');
  const [spectrum] = await eventually(() =>
    stack.query('rig', '--decoder', 'fft').then((all) => all.length > 0 && all),
  );
  expect(spectrum).toMatchObject({
    block: 1,
    axis: { step: 4, unit: 'Hz' },
    values: [0, 0, 3, 0, 0].map((value) => expect.closeTo(value, 3)),
  });
  first.child.kill('SIGKILL');
  await eventually(async () => (await alertsOf('rig', 'silence')).length > 0);
  feeding();
  await eventually(async () => (await alertsOf('rig', 'gap')).length > 0);
  expect(await alertsOf('rig', 'match')).toMatchObject([{ message: 'i2c: NACK' }]);
  expect(webhook.posts).toHaveLength(3);
});

test('a rule whose channel never comes says which there are', async () => {
  await stack.run('add', 'rig', 'threshold:channel=tone/Tone:above=1');
  await eventually(async () =>
    /rig\/threshold: tone\/Tone has had no point yet. These have: .*tone\/tone/.test(
      (await stack.run('status')).stdout,
    ),
  );
});

test('decoding the past can be cancelled, and keeps what it had stored', async () => {
  const slow = `function on_decode_signals() {
    ScanaStudio.trs_reset(0);
    while (ScanaStudio.trs_is_not_last(0)) {
      ScanaStudio.console_info_msg('edge', ScanaStudio.trs_get_next(0).sample_index);
      for (var turn = 0; turn < 20000; turn++);
    }
  }`;
  await stack.replay('long', saveSignal(inScratch('long.sr'), sensorSignal(1500, 0.01)), '-P', 'sht3x');
  const running = stack.spawn('redecode', 'long', '-P', inScratch('slow.js', slow), '--store');
  await eventually(async () => (await stack.run('query', 'long', '--decoder', 'slow')).stdout !== '');
  running.child.kill('SIGINT');
  expectRefusal(await running.done, 1, /Cancelled/);
  expect((await stack.get('/api/devices/long')).decoders.map(({ id }) => id)).toEqual(['sht3x']);
  const count = async () => (await stack.query('long', '--decoder', 'slow')).length;
  const kept = await eventually(async () => {
    const before = await count();
    return (await setTimeout(3000).then(count)) === before && before;
  });
  expect(kept).toBeLessThan(200_000);
});
