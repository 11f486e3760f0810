import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { connectUplink } from '../../lib/bus/uplink.ts';
import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';
import { Stack } from '../support/stack.ts';
import { percentile, printHead, printRow, scratch, target, usageOf } from './measure.ts';

const SIZES = (process.env.FLEET_SIZES ?? '20,200,300,400').split(',').map(Number);
const SOAK_MINUTES = Number(process.env.SOAK_MINUTES ?? 20);
const WARM_UP_MS = 30_000;
/** Every tenth analyzer is watched, since reading all would take a good part of the machine. */
const SAMPLING = 10;

/** Each analyzer has the i2c kernel and the sht3x script, on a sensor that is read four times a second. */
async function withFleet(size, use) {
  const file = join(scratch, 'fleet.yaml');
  const device = (_, index) => `  d${index}: { source: 'sim:sht3x', speed: 2, decoders: [i2c, sht3x] }\n`;
  writeFileSync(file, `devices:\n${Array.from({ length: size }, device).join('')}`);
  const stack = await new Stack(join(scratch, `fleet-${size}-${Date.now()}`)).start([file]);
  const { nats } = await connectUplink(stack.file.nats, 'bench');
  try {
    await setTimeout(WARM_UP_MS);
    await use((milliseconds) => observe(stack, nats, size, milliseconds));
  } finally {
    await nats.close();
    process.stderr.write((await stack.stop()).stderr);
  }
}

/** The lag is from the first edge of a batch's first record until that batch is on the bus. */
async function observe(stack, nats, size, milliseconds) {
  const { processes } = stack.file;
  const usage = () => processes.map(({ pid }) => usageOf(pid));
  const [before, lags] = [usage(), []];
  let items = 0;
  const callback = (_, { data }) => {
    const { rows } = RecordBatch.decode(data);
    items += SAMPLING * rows.filter(({ kind }) => kind === 'item').length;
    lags.push(Date.now() - rows[0].timeUs / 1000);
  };
  const subscriptions = Array.from({ length: size / SAMPLING }, (_, index) =>
    nats.subscribe(`tapline.records.d${SAMPLING * index}.*`, { callback }),
  );
  await setTimeout(milliseconds);
  for (const subscription of subscriptions) subscription.unsubscribe();
  const shares = usage().map(({ cpu, megabytes }, index) => ({
    name: processes[index].name,
    percent: (1e5 * (cpu - before[index].cpu)) / milliseconds,
    megabytes,
  }));
  const status = await stack.get('/api/status');
  const total = (key) => shares.reduce((sum, share) => sum + share[key], 0);
  return {
    ...{ shares, percent: total('percent'), megabytes: total('megabytes'), disk: status.disk },
    ...{ itemsPerSecond: (1000 * items) / milliseconds, median: percentile(lags, 0.5), p99: percentile(lags, 0.99) },
    historyLag: status.processes.find(({ name }) => name === 'history').lag_seconds,
    gaps: status.devices.flatMap(({ decoders }) => decoders).reduce((sum, { gaps }) => sum + gaps, 0),
  };
}

const listOf = (shares, key) => shares.map((share) => `${share.name} ${Math.round(share[key])}`).join(', ');

export async function benchFleet() {
  printHead(
    'Analyzers',
    'Items/s',
    'Lag, median',
    'Lag, p99',
    'History behind',
    'Of a core',
    'Each',
    'Memory',
    'By process, %',
  );
  for (const size of SIZES) {
    await withFleet(size, async (watch) => {
      const { itemsPerSecond, median, p99, historyLag, percent, megabytes, shares } = await watch(60_000);
      printRow(
        ...[
          size,
          Math.round(itemsPerSecond),
          `${Math.round(median)} ms`,
          `${Math.round(p99)} ms`,
          `${historyLag.toFixed(1)} s`,
        ],
        ...[
          `${Math.round(percent)} %`,
          `${(percent / size).toFixed(2)} %`,
          `${Math.round(megabytes)} MB`,
          listOf(shares, 'percent'),
        ],
      );
      if (size === 200) target('200 analyzers at under 1 s of lag at p99', p99, (value) => value < 1000);
    });
  }
}

export async function benchSoak() {
  printHead('Minute', 'Lag, p99', 'Of a core', 'Memory', 'By process, MB');
  await withFleet(200, async (watch) => {
    const minutes = [];
    while (minutes.length < SOAK_MINUTES) {
      const { p99, percent, megabytes, shares } = minutes[minutes.push(await watch(60_000)) - 1];
      printRow(
        minutes.length,
        `${Math.round(p99)} ms`,
        `${Math.round(percent)} %`,
        `${Math.round(megabytes)} MB`,
        listOf(shares, 'megabytes'),
      );
    }
    const { disk, gaps } = minutes.at(-1);
    for (const { name, rows, bytes, bytes_per_day } of disk.filter(({ rows }) => rows > 0))
      console.log(
        `${name}: ${(bytes / rows).toFixed(1)} bytes a row, ${(bytes_per_day / 200e6).toFixed(1)} MB a day for each analyzer`,
      );
    const meanOf = (some) => some.reduce((sum, { megabytes }) => sum + megabytes, 0) / some.length;
    const quarter = Math.ceil(SOAK_MINUTES / 4);
    target(
      'under 1 s of lag at p99 in every minute',
      Math.max(...minutes.map(({ p99 }) => p99)),
      (value) => value < 1000,
    );
    target(
      'memory in the last quarter within 10 % of the second',
      meanOf(minutes.slice(-quarter)) / meanOf(minutes.slice(quarter, 2 * quarter)),
      (value) => value < 1.1,
    );
    target('no gap', gaps, (value) => value === 0);
  });
}
