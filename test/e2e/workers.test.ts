import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { connectBus } from '../../lib/bus/bus.ts';
import { Ledger } from '../../services/decoder/ledger.ts';
import {
  eventually,
  expectRefusal,
  recordsOf,
  run,
  scratchFolder,
  startTapline,
  tapline,
  testWith,
} from '../support/environment.ts';
import { startClickHouse } from '../support/servers.ts';
import { ofKind, saveSignal, sensorSignal } from '../support/signals.ts';
import { LoneBus, Stack, withoutOrigin } from '../support/stack.ts';

const inScratch = scratchFolder();
const sensor = saveSignal(inScratch('sensor.sr'), sensorSignal(300, 0.02));

/** Services with no supervisor, so that one that is stopped stays so. */
async function startBare(name, names, flags = []) {
  const bus = await new LoneBus(inScratch(name)).start();
  const [url] = await Promise.all(
    ['ui-gateway', 'settings', ...names].map((service) => bus.service(service, ...flags).ready()),
  );
  const get = async (path) => (await fetch(url + path)).json();
  const acquire = (device, ...more) =>
    startTapline(['acquire', device, '--nats', bus.url, '--spool', inScratch('spool'), ...more]);
  return {
    ...{ bus, url, get, acquire },
    replay: (device, ...more) => acquire(device, '--source', `file:${sensor}`, ...more).done,
    jobs: async (device) => (await get(`/api/devices/${device}`)).decoders ?? [],
    query: (device, ...more) => recordsOf('query', device, '--url', url, ...more).catch(() => []),
  };
}

test('workers share jobs as they join, and hand them over as they stop or die', async () => {
  const { bus, jobs, acquire, query } = await startBare('sharing', ['history']);
  const first = bus.service('decoder');
  const feeding = acquire('chamber', '--source', 'sim:sht3x', ...Array(4).fill(['-P', 'sht3x']).flat());
  const shares = (...wanted) =>
    eventually(async () => {
      const workers = (await jobs('chamber')).map(({ worker }) => worker);
      return wanted.every(([{ child }, count]) => workers.filter((pid) => pid === child.pid).length === count);
    });
  await shares([first, 4]);
  const second = bus.service('decoder');
  await shares([first, 2], [second, 2]);
  first.child.kill();
  await shares([second, 4]);
  const third = bus.service('decoder');
  await shares([third, 2]);
  second.child.kill('SIGKILL');
  await shares([third, 4]);
  feeding.child.kill();
  await feeding.done;
  const points = (id) =>
    query('chamber', '--decoder', id).then((records) =>
      records.map(({ kind, sample, start }) => `${kind} ${sample ?? start}`),
    );
  await eventually(async () => String(await points('sht3x')) === String(await points('sht3x-4')));
  expect((await points('sht3x')).length).toBeGreaterThan(0);
  expect(await query('chamber', '--kind', 'gap,event,log')).toEqual([]);
  await bus.stop();
});

test('a job is taken from a living worker that could not write that it let go', async () => {
  const { bus, replay, jobs, query } = await startBare('dropped', ['history', 'decoder', 'decoder']);
  await replay('bench', '--speed', 'max', '--wait', '-P', 'sht3x', '-P', 'i2c');
  await eventually(async () => new Set((await jobs('bench')).flatMap(({ worker }) => worker ?? [])).size === 2);
  const link = await connectBus(bus.url, 'test');
  const [dropped, other] = await Promise.all(['sht3x', 'i2c'].map((id) => Ledger.read(link, 'bench', id)));
  expect(other.state.owner).not.toBe(dropped.state.owner);
  await dropped.commit({ owner: other.state.owner });
  await link.nats.close();

  expect(await replay('bench', '--speed', 'max', '--wait')).toMatchObject({ status: 0 });
  const once = await recordsOf('decode', sensor, '-P', 'sht3x');
  expect(withoutOrigin(await query('bench', '--decoder', 'sht3x'))).toEqual([...once, ...once]);
  await bus.stop();
});

test('a heavy job moves aside with its state, and one that keeps failing is parked with its reason', async () => {
  const { bus, replay, jobs, query } = await startBare('heavy', ['history']);
  const heavy = inScratch(
    'heavy.js',
    `function on_decode_signals() {
      ScanaStudio.trs_reset(0);
      for (var sum = 0, count = 0; ScanaStudio.trs_is_not_last(0); count++) {
        var at = ScanaStudio.trs_get_next(0).sample_index;
        for (var turn = 0; turn < 1500; turn++) sum = (sum + turn * at) % 1009;
        if (count % 100 === 0) ScanaStudio.console_info_msg('sum ' + sum, at);
      }
    }`,
  );
  await replay(
    'bench',
    '--speed',
    'max',
    '-P',
    heavy,
    '-P',
    'sht3x',
    '-P',
    inScratch('lost.js', 'function on_decode_signals() {}'),
  );
  const { nats, modules } = await connectBus(bus.url, 'test');
  await modules.delete((await jobs('bench')).find(({ id }) => id === 'lost').module);
  await nats.close();
  bus.service('decoder');

  const [light, slow] = await Promise.all(
    ['sht3x', heavy].map((decoder) => recordsOf('decode', sensor, '-P', decoder)),
  );
  await eventually(async () => (await query('bench', '--decoder', 'heavy')).length === slow.length);
  const stored = withoutOrigin(await query('bench'));
  expect(stored.filter(({ decoder }) => decoder === 'heavy')).toEqual(slow);
  expect(stored.filter(({ decoder }) => decoder === 'sht3x')).toEqual(light);
  const reason = expect.stringMatching(/failed 3 times, and is parked.*lost.js is not stored/);
  expect(stored.filter(({ decoder }) => decoder === 'lost')).toMatchObject([
    { kind: 'log', message: reason },
    { kind: 'gap' },
  ]);
  expect((await jobs('bench')).find(({ id }) => id === 'lost')).toMatchObject({ state: 'parked', failure: reason });
  await bus.stop();
});

test('a worker that falls behind what the bus keeps gives a gap, and goes on', async () => {
  const { bus, acquire, query } = await startBare('behind', ['history'], ['--bus-age', '2s']);
  const worker = bus.service('decoder');
  acquire('chamber', '--source', 'sim', '-P', 'sht3x');
  await eventually(async () => (await query('chamber', '--kind', 'point')).length > 0);
  worker.child.kill('SIGKILL');
  await setTimeout(5000);
  bus.service('decoder');
  const records = await eventually(async () => {
    const all = await query('chamber', '--kind', 'point,gap');
    return ofKind(all, 'gap').length > 0 && all.at(-1).kind === 'point' && all;
  });
  const [gap] = ofKind(records, 'gap');
  expect(gap.reason).toMatch(/left the bus/);
  const samples = ofKind(records, 'point').map(({ sample }) => sample);
  const [before, after] = samples.flatMap((sample, index) =>
    samples[index + 1] - sample > 6e6 ? [sample, samples[index + 1]] : [],
  );
  expect([before, gap.start, gap.end, after]).toEqual([before, gap.start, gap.end, after].sort((a, b) => a - b));
  expect(after).toBeGreaterThan(before);
  await bus.stop();
});

test('of two history processes on a server one writes, and one that was frozen doubles nothing', async () => {
  const clickhouse = await startClickHouse(inScratch('server'));
  const { bus, replay, query, get } = await startBare('replicas', ['decoder']);
  const first = bus.service('history', '--clickhouse', clickhouse);
  const writer = async () =>
    (await get('/api/status')).processes
      .filter(({ name, lag_seconds }) => name === 'history' && lag_seconds >= 0)
      .map(({ pid }) => pid);
  await eventually(async () => String(await writer()) === String(first.child.pid));
  const second = bus.service('history', '--clickhouse', clickhouse);
  await second.ready();
  const feeding = replay('bench', '-P', 'sht3x', '--wait');
  await eventually(async () => (await query('bench')).length > 0);
  first.child.kill('SIGSTOP');
  expect((await feeding).status).toBe(0);
  first.child.kill('SIGCONT');
  await setTimeout(2000);
  await eventually(async () => String(await writer()) === String(second.child.pid));
  expect(withoutOrigin(await query('bench'))).toEqual(await recordsOf('decode', sensor, '-P', 'sht3x'));
  for (const range of ['from=-5m&buckets=1', 'from=-1d&buckets=100']) {
    const { series } = await get(`/api/devices/bench/series?${range}`);
    expect(series[0].count.reduce((sum, count) => sum + count)).toBe(300);
  }
  const embedded = await tapline('service', 'history', '--nats', bus.url, '--data', inScratch('another'));
  expectRefusal(embedded, 1, /History runs already.*give each --clickhouse/);
  await bus.stop();
});

const disk = inScratch('disk');
mkdirSync(disk);
const mount = () => spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=100m', 'tmpfs', disk]).status === 0;

testWith('the right to mount a small disk', mount() && run('umount', disk) === '')(
  'a full disk is reported, and nothing is lost or damaged',
  async () => {
    mount();
    const stack = new Stack(`${disk}/data`);
    try {
      await stack.start();
      const feeding = stack.spawn(
        'acquire',
        'bench',
        '--source',
        `file:${sensor}`,
        '--speed',
        '0.5',
        '--wait',
        '-P',
        'sht3x',
      );
      await eventually(async () => (await stack.run('query', 'bench')).stdout !== '');
      expect(() => writeFileSync(`${disk}/filler`, Buffer.alloc(101 << 20))).toThrow(/ENOSPC/);
      await eventually(() => /disk .*is full/.test(stack.up.output.stderr));
      await setTimeout(3000);
      expect((await stack.run('status')).stdout).toMatch(/The disk of .* is full/);
      rmSync(`${disk}/filler`);
      expect((await feeding.done).status).toBe(0);
      await stack.stop();
      await stack.start();
      expect(withoutOrigin(await stack.query('bench'))).toEqual(await recordsOf('decode', sensor, '-P', 'sht3x'));
    } finally {
      await stack.stop();
      run('umount', '--lazy', disk);
    }
  },
);
