// FAULTS=200 makes it a long run, and SEED draws other faults.
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { WebSocket } from 'ws';
import { demo as modbus } from '../../plugins/decoders/modbus/demo.ts';
import { eventually, recordsOf, scratchFolder } from '../support/environment.ts';
import { Cluster } from '../support/servers.ts';
import { ofKind, saveSignal, seeded, sensorSignal, setUp, signalOf } from '../support/signals.ts';
import { isRunning, Stack, withoutOrigin } from '../support/stack.ts';

const FAULTS = Number(process.env.FAULTS ?? 7);
const KINDS = ['decoder', 'history', 'nats', 'freeze', 'settings', 'ui-gateway', 'decoder'];
const PAST_THE_LEASE_MS = 7000;
const inScratch = scratchFolder();

/** Walks the edges itself, so it is suspended in the middle of a call whenever it is saved. */
const COUNTER = `function on_decode_signals() {
  ScanaStudio.trs_reset(0);
  for (var count = 0; ScanaStudio.trs_is_not_last(0); count++) {
    var at = ScanaStudio.trs_get_next(0).sample_index;
    if (count % 50 !== 49) continue;
    ScanaStudio.dec_item_new(0, at, at + 1);
    ScanaStudio.dec_item_add_content('Edge ' + count);
    ScanaStudio.dec_item_end();
  }
}`;

async function devices() {
  const format = {
    sampleRate: 1e6,
    channels: [
      { index: 0, name: 'rx' },
      { index: 1, name: 'tx' },
    ],
  };
  const { values } = await setUp('modbus', format);
  const serial = signalOf(1e6, ['rx', 'tx'], (wires) => {
    const transact = modbus(wires, (id) => values.get(id));
    for (let turn = 0; turn < 150; turn++) transact(wires.idleUntil(turn * 50_000, [0, 1]) / 1e6);
  });
  return {
    bench: {
      file: saveSignal(inScratch('sensor.sr'), sensorSignal(400, 0.02)),
      decoders: { i2c: 'i2c', sht3x: 'sht3x', counter: inScratch('counter.js', COUNTER) },
    },
    plant: { file: saveSignal(inScratch('serial.sr'), serial), decoders: { uart: 'uart', modbus: 'modbus' } },
  };
}

/** A live subscriber that comes back where it left off. */
function subscribe(stack, device, signal) {
  const records = [];
  const open = (after) => {
    const socket = new WebSocket(`${stack.url.replace('http', 'ws')}/api/devices/${device}/live?after=${after}`);
    socket.on('message', (data) => {
      const message = JSON.parse(data);
      after = message.position ?? after;
      records.push(...(message.records ?? []));
    });
    socket.on('error', () => {});
    socket.on('close', () => setTimeout(200).then(() => signal.aborted || open(after)));
    signal.onabort = () => socket.terminate();
  };
  open(0);
  return records;
}

/** Each kind comes once in every round, in a seeded order. `killBus` returns when the bus is on its way back. */
async function inflictFaults(stack, killBus) {
  const round = fc.tuple(
    fc.shuffledSubarray(KINDS, { minLength: KINDS.length }),
    fc.array(fc.nat(1500), { minLength: 7, maxLength: 7 }),
  );
  const rounds = fc.sample(fc.noBias(round), seeded(Math.ceil(FAULTS / KINDS.length)));
  const thaws = [];
  for (const [kind, pauseMs] of rounds
    .flatMap(([kinds, pauses]) => kinds.map((each, at) => [each, pauses[at]]))
    .slice(0, FAULTS)) {
    await setTimeout(500 + pauseMs);
    if (kind === 'nats' && killBus) await killBus(pauseMs);
    else {
      const pids = await eventually(() => {
        const running = stack.pidsOf(kind === 'freeze' ? 'decoder' : kind).filter(isRunning);
        return running.length > 0 && running;
      });
      const pid = pids[pauseMs % pids.length];
      process.kill(pid, kind === 'freeze' ? 'SIGSTOP' : 'SIGKILL');
      if (kind !== 'freeze') continue;
      thaws.push(setTimeout(PAST_THE_LEASE_MS).then(() => isRunning(pid) && process.kill(pid, 'SIGCONT')));
      // Otherwise the next kill may take it before it wakes up.
      if (pauseMs % 4 > 0) await thaws.at(-1);
    }
  }
  await Promise.all(thaws);
}

async function survive(name, flags, killBus) {
  const stack = await new Stack(inScratch(name)).start(['--workers', '2', ...flags], { TAPLINE_CHECKPOINT_MS: '700' });
  const fleet = Object.entries(await devices());
  const subscriptions = fleet.map(() => new AbortController());
  const heard = fleet.map(([device], index) => subscribe(stack, device, subscriptions[index].signal));
  let isCalm = false;
  const replays = fleet.map(async ([device, { file, decoders }]) => {
    const flags = [
      'acquire',
      device,
      '--source',
      `file:${file}`,
      ...Object.values(decoders).flatMap((decoder) => ['-P', decoder]),
    ];
    let count = 0;
    while (!isCalm) {
      const { status, stderr } = await stack.run(...flags);
      // One that finds no bus sends nothing.
      if (status === 0) count++;
      else expect(stderr).toMatch(/^Cannot reach NATS/);
    }
    expect((await stack.run(...flags, '--speed', 'max', '--wait')).status).toBe(0);
    return count + 1;
  });
  await eventually(() => heard.every(({ length }) => length > 0));
  await stack.run('add', 'bench', 'formula:id=double:formula=2 * {sht3x/Temperature}');
  await inflictFaults(stack, killBus).finally(() => (isCalm = true));
  const counts = await Promise.all(replays);
  await eventually(async () => (await stack.run('query', 'bench', '--kind', 'log')).status === 0);

  const isOf = (id) => (record) => record.decoder === id;
  for (const [index, [device, { file, decoders }]] of fleet.entries()) {
    const stored = await stack.query(device);
    for (const [id, decoder] of Object.entries(decoders)) {
      const once = await recordsOf('decode', file, '-P', decoder);
      expect(once.length).toBeGreaterThan(100);
      expect(withoutOrigin(stored.filter(isOf(id)))).toEqual(Array(counts[index]).fill(once).flat());
      await eventually(() => heard[index].filter(isOf(id)).length >= counts[index] * once.length);
      expect(heard[index].filter(isOf(id))).toEqual(stored.filter(isOf(id)));
    }
    if (process.env.FAULTS)
      process.stderr.write(`${name}: ${stored.length} records of ${device} came through ${FAULTS} faults.\n`);
  }
  const temperatures = ofKind(heard[0], 'point').filter(({ title }) => title === 'Temperature');
  const doubled = await eventually(async () => {
    const points = await stack.query('bench', '--decoder', 'double');
    return points.at(-1)?.time === temperatures.at(-1).time && points;
  });
  expect(doubled.map(({ time, value }) => [time, value / 2])).toEqual(
    temperatures
      .slice(temperatures.findIndex(({ time }) => time === doubled[0].time))
      .map(({ time, value }) => [time, value]),
  );
  for (const subscription of subscriptions) subscription.abort();
  await stack.stop();
}

const TIMEOUT_MS = 180_000 + 15_000 * FAULTS;

test(
  'no record is lost or doubled while processes are killed and workers frozen',
  () => survive('lone', []),
  TIMEOUT_MS,
);

test(
  'nor on a cluster of three, whose stream leaders are killed',
  async () => {
    const cluster = await new Cluster().start(inScratch('cluster'));
    await survive('clustered', ['--nats', cluster.url, '--replicas', '3'], async (draw) => {
      const streams = ['TAPLINE_BLOCKS', 'TAPLINE_RECORDS', 'KV_tapline-state'];
      const revive = await cluster.killLeaderOf(streams[draw % streams.length]);
      await setTimeout(3000 + 4 * draw);
      revive();
    });
  },
  TIMEOUT_MS,
);
