import { existsSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { parquetReadObjects } from 'hyparquet';
import { connectBus } from '../../lib/bus/bus.ts';
import { toRow } from '../../lib/bus/rows.ts';
import { saveCapture } from '../../lib/capture/save.ts';
import { BUSY, NO_SAMPLES } from '../../lib/model/api.ts';
import { sliceBlock } from '../../lib/model/block.ts';
import { formatTime, parseTime } from '../../lib/model/time.ts';
import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';
import { readCapture } from '../support/captures.ts';
import { eventually, expectRefusal, recordsOf, run, scratchFolder } from '../support/environment.ts';
import { ofKind, saveSignal, sensorSignal, signalOf } from '../support/signals.ts';
import { Stack, withoutOrigin } from '../support/stack.ts';

const inScratch = scratchFolder();
const stack = new Stack(inScratch('data'));
const signal = sensorSignal(200, 0.1);
const sensor = saveSignal(inScratch('sensor.sr'), signal);
const between = (fromUs, toUs) => `from=${formatTime(fromUs)}&to=${formatTime(toUs)}`;
const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
let stored;

beforeAll(async () => {
  await stack.start();
  await stack.replay('bench', sensor, '-P', 'sht3x', '-P', 'i2c');
  stored = await stack.query('bench');
});

/** Puts batches on the bus as an instrument would, and waits until they are stored. */
async function publish(device, batches) {
  const bus = await connectBus(stack.file.nats, 'test');
  for (const [first, rows] of batches)
    await bus.streams.publish(
      `tapline.records.${device}.instrument`,
      RecordBatch.encode(RecordBatch.create({ version: 1, capture: 'c', epoch: 1, first, rows })).finish(),
    );
  await bus.nats.close();
  await stack.replay(device, saveSignal(inScratch('tiny.sr'), sensorSignal(1, 0.01)), '-P', 'sht3x');
}

test('redecode equals decode, printed or stored, and export gives back the same edges', async () => {
  const decoders = ['-P', 'i2c', '-P', 'sht3x:id=again'];
  const again = await recordsOf('redecode', 'bench', ...decoders, '--data', stack.folder);
  expect(withoutOrigin(again)).toEqual(await recordsOf('decode', sensor, ...decoders));
  expect(again.filter(({ decoder }) => decoder === 'i2c')).toEqual(stored.filter(({ decoder }) => decoder === 'i2c'));
  expect(await stack.run('redecode', 'bench', '-P', 'sht3x:id=again', '--store')).toMatchObject({ status: 0 });
  expect(await stack.query('bench', '--decoder', 'again')).toEqual(again.filter(({ decoder }) => decoder === 'again'));
  expectRefusal(await stack.run('redecode', 'bench', '-P', 'i2c', '--store'), 1, /has a decoder "i2c" already/);
  await stack.run('remove', 'bench', 'again');
  for (const name of ['all.sr', 'all.vcd']) {
    await stack.run('export', 'bench', '-o', inScratch(name));
    expect(readCapture(inScratch(name))).toMatchObject({
      changes: readCapture(sensor).changes,
      names: ['SCL', 'SDA'],
      sampleRate: 1e6,
    });
  }
});

test('a range is cut to the sample, and a gap gives one file for each side', async () => {
  const startUs = parseTime(stored[0].time) - stored[0].start;
  const { stdout } = await stack.run(
    'export',
    'bench',
    '--from',
    formatTime(startUs + 100_300),
    '--to',
    formatTime(startUs + 100_799),
    '-o',
    inScratch('part.sr'),
  );
  expect(stdout).toMatch(/: 500 samples from/);
  const { samples } = sliceBlock(signal.block, 100_300, 100_800);
  expect([...readCapture(inScratch('part.sr')).blocks[0].samples]).toEqual(
    [...samples].map((sample) => sample - 100_300),
  );

  const { block } = signal;
  saveCapture(inScratch('holed.csv'), { ...signal, samples: block.end }, [
    sliceBlock(block, 0, 5_050_000),
    sliceBlock(block, 12_050_000, block.end),
  ]);
  await stack.replay('holed', inScratch('holed.csv'), '-P', 'sht3x');
  expect((await stack.run('export', 'holed', '-o', inScratch('side.sr'))).stdout).toMatch(
    /side-1.sr: 5,050,000 samples.*\n.*side-2.sr/,
  );
  expect(withoutOrigin(await recordsOf('redecode', 'holed', '-P', 'sht3x', '--data', stack.folder))).toEqual(
    await recordsOf('decode', inScratch('holed.csv'), '-P', 'sht3x'),
  );
  const { series } = await stack.get('/api/devices/holed/series?from=-5m&buckets=300');
  expect(series[0].breaks).toHaveLength(1);
  expect(series[0].time_us[series[0].breaks[0]] - series[0].time_us[series[0].breaks[0] - 1]).toBeGreaterThan(7e6);
  const { traces } = await stack.get('/api/devices/holed/waveform?from=-5m&buckets=300');
  expect(traces[0].state.filter((state) => state === NO_SAMPLES)).toHaveLength(2);
});

test('a waveform is edges when close, and activity at every distance', async () => {
  const startUs = parseTime(stored[0].time) - stored[0].start;
  const close = await stack.get(
    `/api/devices/bench/waveform?${between(startUs + 100_000, startUs + 102_000)}&buckets=2000`,
  );
  const { samples, levels } = sliceBlock(signal.block, 100_000, 102_001);
  const clockEdges = [...samples].filter((_, entry) => entry > 0 && (levels[2 * entry] ^ levels[2 * entry - 2]) & 1);
  expect(close.traces[0].at_us.slice(1, -1)).toEqual(clockEdges.map((sample) => expect.closeTo(sample - 100_000, 3)));
  for (const range of ['-5m', '-2h', '-30d']) {
    const { traces } = await stack.get(`/api/devices/bench/waveform?from=${range}&buckets=500`);
    expect(traces.map(({ state }) => state.includes(BUSY))).toEqual([true, true]);
  }
  // Too many edges to read, on one of two channels.
  const dense = signalOf(1e6, ['clock', 'still'], (wires) => {
    for (let edge = 0; edge < 1_200_000; edge++) wires.hold(0, edge & 1, 3);
    wires.hold(1, 1, 3_600_000);
  });
  await stack.replay('dense', saveSignal(inScratch('dense.sr'), dense), '-P', 'uart:rx=still');
  const { traces, clocks } = await stack.get('/api/devices/dense/waveform?from=-2m');
  expect([clocks, ...traces.map(({ state }) => state)]).toEqual([[], [BUSY, NO_SAMPLES], [1, NO_SAMPLES]]);
});

test('one spike survives at every zoom, and records that come twice or through a restart count once', async () => {
  const endUs = Date.now() * 1000;
  const rows = Array.from({ length: 30_000 }, (_, at) =>
    toRow(
      { kind: 'point', vac: 7, title: 'Level', unit: 'V', sample: at, value: at === 29_000 ? 1000 : 1 },
      endUs - (30_000 - at) * 1e6,
    ),
  );
  const batches = Array.from({ length: 30 }, (_, at) => [1000 * at, rows.slice(1000 * at, 1000 * at + 1000)]);
  await publish('meter', [...batches.slice(0, 20), ...batches.slice(5, 10)]);
  await stack.stop();
  await stack.start();
  await publish('meter', batches.slice(15));
  for (const buckets of [10_000, 1000, 100]) {
    for (const range of ['-9h', '-300d']) {
      const [{ count, max, mean }] = (
        await stack.get(`/api/devices/meter/series?from=${range}&buckets=${buckets}&decoder=instrument`)
      ).series;
      expect([total(count), Math.max(...max)]).toEqual([30_000, 1000]);
      expect(total(mean.map((value, at) => value * count[at]))).toBeCloseTo(30_999, 6);
    }
  }
  expect(await stack.query('meter', '--decoder', 'instrument')).toHaveLength(30_000);
});

test('items are found by type, field, text and error, a page at a time in either direction', async () => {
  async function search(filter) {
    const found = [];
    for (let page = ''; page !== undefined;) {
      const answer = await stack.get(`/api/devices/bench/search?${filter}&page=${page}`);
      found.push(...answer.records.map(({ id: _id, ...record }) => record));
      page = answer.next;
    }
    return found;
  }
  const nacks = stored.filter(({ type }) => type === 'nack');
  expect(nacks).toHaveLength(200);
  expect(await search('type=nack&limit=77')).toEqual(nacks);
  expect(await search('type=nack&limit=100&newest_first=yes')).toEqual(nacks.toReversed());
  expect(await search('decoder=i2c&kind=item&field=address=0x44&field=read=true')).toEqual(
    stored.filter(({ type, fields }) => type === 'address' && fields.read),
  );
  expect(await search('decoder=sht3x&kind=packet&text=MEASURE')).toHaveLength(200);
  expect(await search('error=yes')).toEqual([]);
  expect(await search(`text=${encodeURIComponent("') OR 1=1 --\\")}`)).toEqual([]);
});

test('channels export to CSV and Parquet, vectors and matrices too, and text stays text', async () => {
  const common = { unit: 'V', sample: 0 };
  const axis = { start: 10, step: 5, unit: 'Hz' };
  const records = [
    { kind: 'point', vac: 0, title: '=1+1', value: -2.5, ...common },
    ...[
      [1, 8],
      [3, 2],
    ].map((values) => ({ kind: 'vector', vac: 1, title: 'Trace', values, axis, ...common })),
    {
      kind: 'matrix',
      vac: 2,
      title: 'Grid',
      values: [
        [1, 2],
        [3, 4],
      ],
      axes: [{ labels: ['a', 'b'] }, axis],
      ...common,
    },
  ];
  await publish('shapes', [[0, records.map((record, at) => toRow(record, Date.now() * 1000 - 1e6 + at))]]);
  expect(await stack.query('shapes', '--decoder', 'instrument')).toMatchObject(records);
  expect((await stack.get('/api/devices/shapes/vectors')).buckets).toMatchObject([
    { title: 'Trace', count: 2, min: [1, 2], max: [3, 8], mean: [2, 5], latest: [3, 2], axes: [axis] },
    { title: 'Grid', rows: 2, latest: [1, 2, 3, 4] },
  ]);
  await stack.run(
    'export',
    'shapes',
    '--channel',
    'instrument/=1+1',
    '--channel',
    'instrument/Grid',
    '-o',
    inScratch('shapes.csv'),
  );
  expect(
    readFileSync(inScratch('shapes.csv'), 'utf8')
      .split('\n')
      .slice(1, 4)
      .map((line) => line.slice(28)),
  ).toEqual(["instrument,'=1+1,-2.5,V,,,", 'instrument,Grid,1,V,a,10,', 'instrument,Grid,2,V,a,15,']);
  await stack.run('export', 'bench', '--channel', 'sht3x/Temperature', '-o', inScratch('bench.parquet'));
  const table = await parquetReadObjects({ file: new Uint8Array(readFileSync(inScratch('bench.parquet'))).buffer });
  expect(table.map(({ value, unit, time }) => [value, unit, time.toISOString().slice(0, 22)])).toEqual(
    ofKind(stored, 'point')
      .filter(({ title }) => title === 'Temperature')
      .map(({ value, unit, time }) => [value, unit, time.slice(0, 22)]),
  );
});

test.each([
  [['export', 'bench', '-o', 'x.txt'], 2, /End its name in .sr/],
  [['export', 'bench', '--to', '-1d', '-o', inScratch('none.sr')], 1, /no stored samples in that range/],
  [['export', 'bench', '--channel', 'sht3x/Pressure', '-o', inScratch('none.csv')], 1, /No such channel/],
  [['export', 'nobody', '-o', inScratch('none.sr')], 1, /no device "nobody"/],
  [['redecode', 'bench', '-P', 'spi'], 2, /spi: .*clk/],
  [['redecode', 'bench', '-P', 'i2c', '--from', 'yesterday'], 2, /is not a time/],
  [['redecode', 'bench', '-P', 'i2c', '--from', '-1h', '--to', '-2h'], 2, /Swap from and to/],
  [['add', 'bench', 'threshold:channel=sht/Temperature:above=1'], 2, /no decoder "sht". It has: sht3x, i2c/],
  [['add', 'bench', 'formula:id=loop:formula={loop/loop}'], 2, /would read its own points/],
])('%j is refused', async (parameters, status, message) => {
  expectRefusal(await stack.run(...parameters), status, message);
  expect(['none.sr', 'none.csv'].some((name) => existsSync(inScratch(name)))).toBe(false);
});

test('a range that is too long for a .sr file is refused, and suits a .vcd file', async () => {
  const vcd = '$timescale 1 ns $end $var wire 1 ! rx $end $enddefinitions $end #0 1! #1 0! #2 1! #60000000000 0!';
  await stack.replay('long', inScratch('long.vcd', vcd), '-P', 'pwm:data=rx', '--sample-rate', '1G');
  expectRefusal(await stack.run('export', 'long', '-o', inScratch('long.sr')), 1, /too much for .sr.*write .vcd/);
  expect((await stack.run('export', 'long', '-o', inScratch('back.vcd'))).status).toBe(0);
});

test('answers match the OpenAPI description', async () => {
  const api = await stack.get('/api/openapi.json');
  const ajv = new Ajv({ strict: false }).addSchema({ components: api.components }, 'api');
  const checked = [];
  for (const [path, { get }] of Object.entries(api.paths)) {
    const schema = get?.responses[200].content['application/json']?.schema;
    if (!schema || /live|bus|baud/.test(path) || path.replace('{device}', '').includes('{')) continue;
    for (const device of ['bench', 'shapes']) {
      ajv.validate(`api${schema.$ref}`, await stack.get(path.replace('{device}', device)));
      expect([path, ajv.errors]).toEqual([path, null]);
    }
    checked.push(path);
  }
  expect(checked.length).toBeGreaterThan(10);
});

test('status shows the use of the disk, and the SQL views hold each record once', async () => {
  const { disk } = JSON.parse((await stack.run('status', '--format', 'json')).stdout);
  expect(disk.find(({ name }) => name === 'points')).toMatchObject({
    keep_days: 400,
    bytes_per_day: expect.any(Number),
  });
  expect(disk.find(({ name }) => name === 'samples').bytes).toBeGreaterThan(1000);
  await stack.run('settings', 'set', 'app/keep_points', '0.25');
  await eventually(async () => (await stack.query('meter', '--decoder', 'instrument')).length < 22_000);
  const kept = (await stack.query('meter', '--decoder', 'instrument')).length;
  expect(kept).toBeGreaterThan(21_000);
  await stack.stop();
  const counts = ['items', 'packets', 'points', 'vectors', 'gaps', 'events', 'logs'].map(
    (view) => `(SELECT count() FROM tapline.${view} WHERE device = 'bench' AND decoder != 'again')`,
  );
  const query = `SELECT ${counts.join('+')}, (SELECT count() FROM tapline.points WHERE title = 'Level' AND time > now() - INTERVAL 1 DAY)`;
  const program =
    'const [, folder, query] = process.argv; console.log(new (require("chdb").Session)(folder).query(query))';
  expect(run(process.execPath, '-e', program, `${stack.folder}/clickhouse`, query).trim()).toBe(
    `${stored.length},${kept}`,
  );
});
