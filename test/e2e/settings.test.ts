import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { WebSocket } from 'ws';
import { SettingsClient } from '../../lib/sdk/settings-client.ts';
import { eventually, expectRefusal, run, scratchFolder, TAPLINE, testWith } from '../support/environment.ts';
import { ofKind } from '../support/signals.ts';
import { Stack } from '../support/stack.ts';

const inScratch = scratchFolder();
const FLEET = `devices:
  supply: { source: 'hardware:power-supply', settings: { voltage: 3 } }
  serial: { source: sim, sample_rate: 1 MHz, decoders: ['uart:baudrate=9600:parity=odd'] }
settings:
  app/radius: { type: float, unit: m, min: 0, value: 2 }
  app/height: { type: float, unit: m, min: 0, max: 100, value: 3 }
  app/volume: { type: float, logged: true }
  app/millivolts: { type: float }
  mm/scan/key: { type: string, protected: true }
  mm/scan/on: { type: bool }
  mm/scan/points: { type: array }
links:
  - { target: app/volume, formula: r^2 * h, inputs: { r: app/radius, h: app/height }, reverse: { h: value / r^2 } }
  - { target: app/millivolts, source: hw/supply/voltage, scale: 1000 }
`;
const stack = new Stack(inScratch('data'));
const PYTHON = '/usr/bin/python3';
let client;

async function start(fleet) {
  await stack.start([inScratch('fleet.yaml', fleet), '--plugins', inScratch('plugins')], {
    TAPLINE_SNAPSHOT_REVISIONS: '7',
  });
  client = new SettingsClient(stack.url, 'test');
  await eventually(async () => !(await client.list('hw')).some(({ pending }) => pending));
}
const settings = (...parameters) => stack.run('settings', ...parameters);
const find = async (path) => (await client.list(path))[0];
const valuesUnder = async (prefix, at) =>
  Object.fromEntries((await client.list(prefix, at)).map(({ path, value }) => [path.split('/').at(-1), value]));

beforeAll(() => start(FLEET));
afterAll(() => stack.stop());

test('a linked change reaches a watcher whole, and a watch resumes where it stopped', async () => {
  const watch = client.watch('app');
  const { value: snapshot } = await watch.next();
  expect(snapshot.settings.find(({ path }) => path === 'app/volume').value).toBe(12);
  expect(await settings('set', 'app/radius', '50 cm')).toMatchObject({ status: 2 });
  await settings('set', 'app/radius', '500 mm');
  await client.set({ 'app/volume': 2 });
  const changes = [(await watch.next()).value, (await watch.next()).value];
  await watch.return();
  expect(changes).toMatchObject([
    {
      origin: 'cli',
      settings: [
        { path: 'app/radius', value: 0.5 },
        { path: 'app/volume', value: 0.75 },
      ],
    },
    {
      origin: 'test',
      settings: [
        { path: 'app/volume', value: 2 },
        { path: 'app/height', value: 8 },
      ],
    },
  ]);
  const socket = new WebSocket(
    `${stack.url.replace('http', 'ws')}/api/settings/watch?prefix=app&after=${changes[0].revision}`,
  );
  expect(JSON.parse((await once(socket, 'message'))[0])).toEqual(changes[1]);
  socket.close();
});

test('a refused change changes nothing', async () => {
  const before = await client.list();
  await expect(client.set({ 'app/sample': 'x', 'app/volume': 1e9 })).rejects.toThrow(
    /app\/height cannot be .* up to 100 m/,
  );
  await expect(client.set({ 'app/sample': 'x' }, { 'app/sample': 999 })).rejects.toMatchObject({ status: 409 });
  await expect(client.set({ 'hw/supply/current': 1 })).rejects.toThrow('read-only');
  await expect(client.set({ 'app/nothing': 1 })).rejects.toMatchObject({ status: 404 });
  expect(await client.list()).toEqual(before);
});

test('a logged setting is a channel, and each of its points tells what the settings were then', async () => {
  for (const radius of [1, 2, 3, 4, 5, 6, 7, 8, 9]) await client.set({ 'app/radius': radius, 'app/height': 1 });
  const points = await eventually(async () => {
    const stored = await stack.query('app', '--kind', 'point');
    return stored.at(-1)?.value === 81 && stored.slice(-9);
  });
  for (const [index, { time }] of points.entries())
    expect(await valuesUnder('app', time)).toMatchObject({ radius: index + 1, volume: (index + 1) ** 2 });
});

test('a device takes a write, says what it really took, or refuses; links follow either way', async () => {
  await client.set({ 'app/millivolts': 12_345.6 });
  expect([await client.get('hw/supply/voltage'), await client.get('app/millivolts')]).toEqual([12.35, 12_350]);
  expectRefusal(
    await settings('set', 'hw/supply/current_limit', '5 A'),
    1,
    /supply refused current_limit = 5: .* more than its 60 W/,
  );
  await expect(client.set({ 'hw/supply/voltage': 20, 'hw/supply/current_limit': 4 })).rejects.toThrow('60 W');
  expect(await client.read('hw/supply/voltage')).toBe(12.35);
  expect(await client.get('hw/supply/current')).toBe(0);
  expect(await client.read('hw/supply/current')).toBeGreaterThan(0.9);
  await expect(client.read('hw/supply/current_limit')).rejects.toThrow('cannot be read');
  await settings('run', 'hw/supply/reset');
  await eventually(async () => (await client.get('app/millivolts')) === 5000);
});

test("a user's plugin is hosted; a change while it is away is pending, and is applied or taken back on its return", async () => {
  mkdirSync(inScratch('plugins/hardware'), { recursive: true });
  execFileSync(process.execPath, [TAPLINE, 'new', 'hardware', 'oven'], { cwd: inScratch('plugins/hardware') });
  expect(run(process.execPath, '--test-reporter=tap', inScratch('plugins/hardware/oven/oven.test.mjs'))).toContain(
    '# pass 2',
  );
  async function visit() {
    const host = stack.spawn('acquire', 'oven', '--source', 'hardware:oven', '--plugins', inScratch('plugins'));
    const target = await eventually(async () => {
      const setting = await find('hw/oven/target');
      return setting && !setting.pending && setting;
    });
    host.child.kill();
    expect((await host.done).status).toBe(0);
    return target;
  }
  await visit();
  expectRefusal(await settings('set', 'hw/oven/target', '80.4'), 0, /is pending/);
  expect((await settings('list', 'hw/oven/target')).stdout).toContain('80.4 °C (pending)');
  expect(await visit()).toMatchObject({ value: 80 });
  await client.set({ 'hw/oven/target': 240 });
  expect(await visit()).toMatchObject({ value: 80, problem: expect.stringContaining('at most 150') });
});

test('a new sample rate starts a new capture at that rate', async () => {
  await eventually(async () => (await stack.query('serial')).length > 0);
  await expect(client.set({ 'hw/serial/channels': 1 })).rejects.toThrow('needs 2 channels');
  await client.set({ 'hw/serial/sample_rate': '2 MHz' });
  const records = await eventually(async () => {
    const stored = await stack.query('serial');
    return stored.at(-1).capture !== stored[0].capture && stored.at(-1).kind !== 'event' && stored;
  });
  const items = ofKind(records, 'item');
  expect([items[0], items.at(-1)].map(({ start, end }) => end - start)).toEqual([1146, 2292]);
  expect(ofKind(records, 'event')).toMatchObject([{ type: 'capture', message: expect.stringContaining('2 MHz') }]);
});

test('a load is all or nothing, and reports what it skips', async () => {
  await client.set({ 'app/sample': 'wafer 7\nsecond line', 'mm/scan/points': [1, [2.5]] });
  await settings('save', inScratch('saved.ini'));
  const saved = await valuesUnder('');
  await client.set({ 'app/sample': 'other', 'app/radius': 0.25, 'mm/scan/points': [], 'dec/serial/uart/data_bits': 7 });
  const text = readFileSync(inScratch('saved.ini'), 'utf8');
  expectRefusal(
    await settings('load', inScratch('bad.ini', text.replace('\non = False', '\non = perhaps'))),
    1,
    /mm\/scan\/on cannot be "perhaps".* Nothing was loaded/,
  );
  expect(await client.get('app/sample')).toBe('other');
  const { stderr, status } = await settings(
    'load',
    inScratch('old.ini', `${text.replaceAll('[mm/', '[measurement/')}[hardware/laser]\npower = 1\n`),
  );
  expect(status).toBe(0);
  expect(stderr).toMatch(
    /Skipped hw\/supply\/current: it is read-only.*Skipped mm\/scan\/key: it is protected.*Skipped hw\/laser\/power: there is no such/s,
  );
  expect(await valuesUnder('')).toEqual(saved);
});

testWith('h5py', spawnSync(PYTHON, ['-c', 'import h5py']).status === 0)(
  'the settings in an HDF5 file of h5py load',
  async () => {
    const script = `import h5py, sys
with h5py.File(sys.argv[1], 'w') as file:
    file.create_group('app/settings').attrs.update(sample='Größe', radius=3.0, height=2, volume=18.0)
    file.create_group('app/settings/units').attrs['radius'] = 'm'
    file.create_group('measurement/scan/settings').attrs.update(on=True, points=[[1.5, 2], [3, 4]], odd=1j)
    file['measurement/scan/data'] = [1, 2]`;
    run(PYTHON, '-c', script, inScratch('data.h5'));
    expect(await settings('load', inScratch('data.h5'))).toMatchObject({
      status: 0,
      stdout: 'Loaded 6 of 7 settings.\n',
    });
    expect(await valuesUnder('')).toMatchObject({
      sample: 'Größe',
      volume: 18,
      on: true,
      points: [
        [1.5, 2],
        [3, 4],
      ],
    });
    expectRefusal(
      await settings('load', inScratch('cut.h5', readFileSync(inScratch('data.h5')).subarray(0, 900))),
      1,
      /cut.h5 is damaged/,
    );
  },
);

test('after a restart a later change stands, unless the file was edited since', async () => {
  await client.set({
    'app/radius': 4,
    'app/height': 5,
    'hw/serial/sample_rate': 3e6,
    'dec/serial/uart/baudrate': 4800,
    'dec/serial/uart/parity': 'none',
  });
  await stack.stop();
  await start(FLEET.replace('max: 100, value: 3', 'max: 100, value: 6').replace('parity=odd', 'parity=even'));
  expect(await valuesUnder('app')).toMatchObject({ radius: 4, height: 6, volume: 96 });
  expect(await valuesUnder('dec/serial')).toMatchObject({ baudrate: 4800, parity: 'even' });
  await eventually(async () =>
    (await stack.get('/api/devices')).some(({ name, sample_rate }) => name === 'serial' && sample_rate === 3e6),
  );
});
