import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { connectBus } from '../../lib/bus/bus.ts';
import { SampleBlock } from '../../proto/generated/tapline/v1/samples.ts';
import { eventually, expectRefusal, recordsOf, scratchFolder, startTapline, tapline } from '../support/environment.ts';
import { fieldsOf, ofKind, saveSignal, sensorSignal } from '../support/signals.ts';
import { packed } from '../support/sources.ts';
import { LoneBus, withoutOrigin } from '../support/stack.ts';

const OUTAGE_MS = 1000 * Number(process.env.OUTAGE_SECONDS ?? 4);
const inScratch = scratchFolder();
const bus = new LoneBus(inScratch('data'));
let url;

beforeAll(async () => {
  await bus.start();
  [url] = await Promise.all(['ui-gateway', 'settings', 'decoder', 'history'].map((name) => bus.service(name).ready()));
});
afterAll(() => bus.stop());

const query = (device) => recordsOf('query', device, '--url', url).catch(() => []);
const nameOf = ({ capture, start }) => `${capture} ${start}`;

function spooledBlocks(device) {
  const folder = inScratch(`data/spool/${device}/blocks`);
  return readdirSync(folder).flatMap((name) => {
    const [bytes, blocks] = [readFileSync(`${folder}/${name}`), []];
    for (
      let at = 9;
      at + 8 < bytes.length && at + 8 + bytes.readUInt32LE(at) <= bytes.length;
      at += 8 + bytes.readUInt32LE(at)
    ) {
      blocks.push(SampleBlock.decode(bytes.subarray(at + 8, at + 8 + bytes.readUInt32LE(at))));
    }
    return blocks;
  });
}

async function blocksOnBus(device) {
  const { nats, manager } = await connectBus(bus.url, 'test');
  const blocks = [];
  for (let seq = 1, message; (message = await manager.streams.getMessage('TAPLINE_BLOCKS', { seq })); seq++)
    blocks.push(SampleBlock.decode(message.data));
  await nats.close();
  return blocks.filter((block) => block.device === device);
}

test('with the bus down, and acquisition killed and restarted meanwhile, every spooled block arrives once and in order', async () => {
  const fleet = inScratch('fleet.yaml', 'devices:\n  chamber: { source: sim, decoders: [sht3x] }\n');
  const first = bus.service('acquisition', '--fleet', fleet);
  await eventually(async () => (await query('chamber')).length > 0);
  await bus.kill();
  await setTimeout(OUTAGE_MS / 2);
  await eventually(() => spooledBlocks('chamber').length > 2);
  first.child.kill('SIGKILL');
  await first.done;
  const second = bus.service('acquisition', '--fleet', fleet);
  await eventually(() => new Set(spooledBlocks('chamber').map(({ capture }) => capture)).size === 2);
  await setTimeout(OUTAGE_MS / 2);
  const spooled = spooledBlocks('chamber');
  await bus.start();
  await eventually(async () =>
    (await query('chamber')).some(
      ({ capture, sample }) => capture === spooled.at(-1).capture && sample > spooled.at(-1).end,
    ),
  );
  second.child.kill();
  await second.done;

  const arrived = await blocksOnBus('chamber');
  const from = arrived.findIndex((block) => nameOf(block) === nameOf(spooled[0]));
  expect(arrived.slice(from, from + spooled.length).map(nameOf)).toEqual(spooled.map(nameOf));
  expect(
    arrived.filter(
      (block, index) => block.start !== (block.capture === arrived[index - 1]?.capture ? arrived[index - 1].end : 0),
    ),
  ).toEqual([]);
  expect(ofKind(await query('chamber'), 'gap')).toMatchObject([{ reason: expect.stringContaining('broke off') }]);
  expect(spooledBlocks('chamber')).toEqual([]);
}, 600_000);

test('a full spool gives one gap and then recovery, and a second host with the same name is refused', async () => {
  const flags = ['acquire', 'busy', '--source', 'sim', '-P', 'pwm', '--nats', bus.url];
  const feeding = startTapline([...flags, '--spool', inScratch('small'), '--spool-size', '20k']);
  bus.services.push(feeding);
  await eventually(async () => (await query('busy')).length > 0);
  expectRefusal(await tapline(...flags, '--spool', inScratch('elsewhere')), 1, /busy is being fed by process \d+ on /);
  await bus.kill();
  await eventually(() => feeding.output.stderr.includes('the spool was full'));
  await bus.start();
  const records = await eventually(async () => {
    const stored = await query('busy');
    return ofKind(stored, 'gap').length > 0 && stored.at(-1).kind !== 'gap' && stored;
  });
  feeding.child.kill();
  expect(ofKind(records, 'gap')).toMatchObject([{ reason: expect.stringContaining('the spool was full') }]);
  expect(fieldsOf(records, 'cycle').filter(({ period }) => Math.abs(period - 0.001) > 1e-6)).toEqual([]);
});

test('raw samples on standard input decode as their file does', async () => {
  const signal = sensorSignal(100, 0.01);
  // Noise on an unused channel, for half of the time, has the samples sent both as they are and as changes.
  const samples = packed([signal.block], 2).map((byte, at) =>
    at % 2 && at % 500_000 < 250_000 ? (at * 7919) % 251 : byte,
  );
  const flags = [
    '--sample-rate',
    '1M',
    '--channels',
    '16',
    '-P',
    'sht3x:scl=0:sda=1',
    '--wait',
    '--nats',
    bus.url,
    '--spool',
    inScratch('piped'),
  ];
  const { child, done } = startTapline(['acquire', 'piped', '--source', 'stdin', ...flags]);
  child.stdin.end(Buffer.concat([samples, Buffer.of(1)]));
  expectRefusal(await done, 0, /ends in a part of a sample/);
  expect(withoutOrigin(await query('piped'))).toEqual(
    await recordsOf('decode', saveSignal(inScratch('same.sr'), signal), '-P', 'sht3x'),
  );
});
