import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { connectBus } from '../../lib/bus/bus.ts';
import { readHistoryPosition } from '../../lib/bus/progress.ts';
import { toRow } from '../../lib/bus/rows.ts';
import { configure } from '../../lib/decode/configure.ts';
import { decodeBlocks } from '../../lib/decode/decode-blocks.ts';
import { loadModule } from '../../lib/decode/module.ts';
import { openCapture } from '../../lib/capture/open.ts';
import { parseDecoderSpecs } from '../../lib/model/decoder-spec.ts';
import { formatTime } from '../../lib/model/time.ts';
import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';
import { openStore } from '../../services/history/store/clickhouse.ts';
import { migrate } from '../../services/history/store/migrations.ts';
import { ROLLUP_WIDTHS } from '../../services/history/write/rollups.ts';
import { tapline } from '../support/environment.ts';
import { LoneBus, Stack } from '../support/stack.ts';
import { captureFor, CASES } from './captures.ts';
import { percentile, printHead, printRow, scratch, target } from './measure.ts';

const DAY_US = 86_400e6;
const RECORDS = 2e6;

/** History alone, on a backlog of a real capture's records. */
async function benchStoring(file) {
  const capture = openCapture(file, { warn: console.error });
  const rows = [];
  const setup = await configure(parseDecoderSpecs([CASES[0][1]])[0], loadModule('i2c'), capture);
  const startUs = Date.now() * 1000;
  decodeBlocks([setup], capture.blocks(), (record) => rows.push(toRow(record, startUs + Math.round(record.start / 4))));
  const server = await new LoneBus(join(scratch, 'storing')).start();
  const bus = await connectBus(server.url, 'bench');
  try {
    let last;
    for (let first = 0; first < RECORDS; first += 1000) {
      const at = first % (rows.length - 1000);
      const batch = RecordBatch.create({ version: 1, capture: 'c', epoch: 1, first, rows: rows.slice(at, at + 1000) });
      last = (await bus.streams.publish('tapline.records.d.i2c', RecordBatch.encode(batch).finish())).seq;
    }
    await server.service('history').ready();
    const startedAt = performance.now();
    while ((await readHistoryPosition(bus.recall)).records < last) await setTimeout(20);
    const rate = Math.round((1000 * RECORDS) / (performance.now() - startedAt));
    console.log(`\nHistory stores ${rate} records a second.`);
    target('200,000 a second', rate, (value) => value >= 200_000);
  } finally {
    await bus.nats.close();
    await server.stop();
  }
}

/** Storing these through the bus would take many minutes, so SQL writes the rows that the writer would. */
async function fillWithPoints(folder, count, days, endUs) {
  const connections = await openStore({ folder: join(folder, 'clickhouse') });
  const [connection] = connections;
  await migrate(connection);
  const stepUs = Math.floor((days * DAY_US) / count);
  for (let day = 0; day < days; day++) {
    const [first, perDay] = [(day * count) / days, count / days].map(Math.ceil);
    // A 16-bit sensor with a daily swing and noise.
    await connection.command(`INSERT INTO tapline.records (device, decoder, epoch, sequence, capture, shelf, kind, time_us, start, title, unit, value)
      SELECT 'month', 'sht3x', 1, number, 'c', 'points', 'point', ${endUs - days * DAY_US} + number * ${stepUs} + rand() % 20 AS at, 4 * (at - ${endUs - days * DAY_US}),
        'Temperature', '°C', -45 + 175 * round(25000 + 900 * sin(at / 1.375e10) + rand(1) % 16) / 65535 FROM numbers(${first}, ${perDay})`);
  }
  for (const width of ROLLUP_WIDTHS) {
    await connection.command(`INSERT INTO tapline.rollups SELECT 'month', ${width}, time_us - time_us % ${width * 1e6} AS bucket, 'sht3x', 1,
      min(sequence), max(sequence), 'c', 0, 'Temperature', '°C', '', max(time_us), count(), min(value), max(value), sum(value), argMax(value, sequence)
      FROM tapline.records GROUP BY bucket`);
  }
  // So that no merge runs beside the queries.
  await connection.command('OPTIMIZE TABLE tapline.records FINAL');
  await Promise.all(connections.map((each) => each.close()));
}

/** The median and the slowest of 21 tries, in milliseconds, over HTTP. */
async function timed(stack, pathFor) {
  const times = [];
  for (let turn = 0; turn < 22; turn++) {
    const startedAt = performance.now();
    const { error, series, traces = series } = await stack.get(pathFor(turn));
    if (!traces?.length) throw new Error(`${pathFor(turn)} gave nothing: ${error}`);
    if (turn > 0) times.push(performance.now() - startedAt);
  }
  return [0.5, 1].map((share) => Math.round(percentile(times, share)));
}

const windowOf = (fromUs, spanUs) =>
  `from=${formatTime(Math.round(fromUs))}&to=${formatTime(Math.round(fromUs + spanUs))}&buckets=1500`;

async function benchPlots() {
  printHead('History', '30 days', 'A day', 'An hour', 'A minute', 'Bytes a point');
  const medians = [];
  for (const [count, days] of [
    [10e6, 30],
    [100e6, 30],
  ]) {
    const [folder, endUs] = [join(scratch, `points-${count}`), Date.now() * 1000];
    await fillWithPoints(folder, count, days, endUs);
    const stack = await new Stack(folder).start();
    const cells = [];
    for (const spanUs of [30 * DAY_US, DAY_US, 3600e6, 60e6])
      cells.push(
        await timed(
          stack,
          (turn) =>
            `/api/devices/month/series?${windowOf(endUs - spanUs - ((30 * DAY_US - spanUs) * turn) / 22, spanUs)}`,
        ),
      );
    const { bytes, rows } = (await stack.get('/api/status')).disk.find(({ name }) => name === 'points');
    printRow(
      `${count / 1e6} million points`,
      ...cells.map(([median, slowest]) => `${median} (${slowest}) ms`),
      (bytes / rows).toFixed(1),
    );
    medians.push(cells[0][0]);
    await stack.stop();
  }
  target('30 days of 100 million points in under 200 ms', medians[1], (value) => value < 200);
  target('ten times the points take less than half as long again', medians[1] / medians[0], (value) => value < 1.5);
}

async function benchWaveform(file) {
  const stack = await new Stack(join(scratch, 'waveform')).start();
  const spans = [100, 10e3, 1e6, 100e6];
  printHead('History', '100 µs', '10 ms', '1 s', '100 s', 'Bytes an edge');
  const edges = JSON.parse((await tapline('info', file, '--format', 'json')).stdout).channels.reduce(
    (sum, channel) => sum + channel.edges,
    0,
  );
  const replay = (device, ...flags) =>
    stack.run('acquire', device, '--source', `file:${file}`, '--speed', 'max', '--wait', ...flags);
  await replay('wave', '-P', CASES[0][1]);
  const moments = (await stack.query('wave', '--kind', 'packet')).map(({ time }) => 1000 * Date.parse(time));
  let [copies, slowest] = [1, 0];
  for (const wanted of [1, 10]) {
    for (; copies < wanted; copies++) await replay(`other-${copies}`);
    const cells = [];
    for (const spanUs of spans)
      cells.push(
        await timed(
          stack,
          (turn) =>
            `/api/devices/wave/waveform?${windowOf(moments[Math.floor((turn * moments.length) / 22)] - spanUs / 2, spanUs)}`,
        ),
      );
    const { bytes } = (await stack.get('/api/status')).disk.find(({ name }) => name === 'samples');
    printRow(
      `${copies * edges} edges`,
      ...cells.map(([median, most]) => `${median} (${most}) ms`),
      (bytes / copies / edges).toFixed(2),
    );
    slowest = Math.max(slowest, ...cells.map(([median]) => median));
  }
  await stack.stop();
  target('the waveform in under 100 ms at every zoom', slowest, (value) => value < 100);
}

export async function benchHistory() {
  const { file } = captureFor(CASES[0]);
  await benchStoring(file);
  await benchWaveform(file);
  await benchPlots();
}
