import { sendLogsTo } from '../../../../lib/service/log.ts';
import { RecordBatch } from '../../../../proto/generated/tapline/v1/records.ts';
import { eventually } from '../../../../test/support/environment.ts';
import { InstrumentDriver } from '../../instrument/driver.ts';
import { SignalSharkEmulator } from './emulator.ts';
import { signalShark } from './signal-shark.ts';

sendLogsTo(() => {});
let stop;
afterEach(() => stop());

async function start(prepare = () => {}, settings = {}) {
  const emulator = new SignalSharkEmulator();
  prepare(emulator);
  const driver = new InstrumentDriver(
    { name: 'rf', source: 'scpi', decoders: [], triggers: [], settings },
    signalShark,
    await emulator.listen(),
  );
  const [rows, reported, health, stopping] = [[], {}, {}, new AbortController()];
  const outbox = { add: (message) => rows.push(...RecordBatch.decode(message).rows) };
  const running = driver.run({
    outbox,
    health,
    signal: stopping.signal,
    report: (values) => Object.assign(reported, values),
  });
  stop = () => (stopping.abort(), emulator.close(), running);
  /** The next row of a kind. */
  const next = (kind, from = rows.length) => eventually(() => rows.slice(from).find((row) => row.kind === kind));
  await next('vector', 0);
  return { emulator, driver, rows, reported, health, next };
}

function peakOf({ values, style }) {
  const { start, step } = JSON.parse(style).axis;
  return start + step * values.indexOf(Math.max(...values));
}

test('adds its task and view once, and gives the level and each trace with its axis', async () => {
  const { emulator, driver, rows, reported, next } = await start();
  expect(reported).toMatchObject({ span: 40e6, rbw: 200e3, attenuator: 10, traces: ['RMS'] });
  expect(rows[0]).toMatchObject({ kind: 'point', title: 'Level', unit: 'dBm' });
  expect([rows[1].values.length, peakOf(rows[1])]).toEqual([401, 2437e6]);
  await driver.control({ name: 'connected', write: false });
  await driver.control({ name: 'connected', write: true });
  expect(emulator.received.filter((line) => line.includes('ADD?'))).toEqual([
    "TASK:ADD? 'RT_SPECTRUM'",
    "VIEW:ADD? 1,RIGHT,'LEVEL'",
  ]);
  expect(await driver.control({ name: 'traces', write: ['PPk'] })).toEqual({ value: ['PPk'] });
  expect(await next('vector')).toMatchObject({ title: 'PPk' });
});

test('a write is read back, and a refusal comes from the error queue', async () => {
  const { driver } = await start();
  expect(await driver.control({ name: 'attenuator', write: 12.3 })).toEqual({ value: 12.5 });
  await expect(driver.control({ name: 'span', write: 1e9 })).rejects.toThrow('error -222 (Data out of range)');
  await expect(driver.control({ name: 'traces', write: ['RMS\n*RST'] })).rejects.toThrow('There is no trace');
  expect(await driver.control({ name: 'span' })).toEqual({ value: 40e6 });
});

test('queries that it does not know leave their settings alone, and the axis follows from the span', async () => {
  const unknown = ['SENSE:ATTENUATOR?', 'SPECTRUM:DATA:FREQUENCY:START?', 'LEVEL:DATA:UPDATE?'];
  const { rows, reported } = await start((emulator) => unknown.forEach((header) => emulator.unknown.add(header)));
  expect(reported).not.toHaveProperty('attenuator');
  expect([rows[0].kind, peakOf(rows[0])]).toEqual(['vector', 2437e6]);
});

test('silence gives one gap and a new connection; a lower scan number is a restart', async () => {
  const { emulator, rows, health, next } = await start((fresh) => (fresh.scanOffset = 1000), { timeout: 1.5 });
  emulator.isSilent = true;
  await eventually(() => health.state === 'reconnecting');
  emulator.isSilent = false;
  expect((await next('gap')).text[0]).toMatch(/did not answer .* within 1.5 s/);
  emulator.scanOffset = 0;
  await next('vector');
  await next('vector');
  expect(rows.filter(({ kind }) => kind === 'gap')).toHaveLength(1);
});
