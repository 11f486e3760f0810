import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { connectBus } from '../../lib/bus/bus.ts';
import { Waveform } from '../../lib/model/waveform.ts';
import { demo as i2c } from '../../plugins/decoders/i2c/demo.ts';
import { demo as uart } from '../../plugins/decoders/uart/demo.ts';
import { SampleBlock } from '../../proto/generated/tapline/v1/samples.ts';
import { startTapline } from '../support/environment.ts';
import { packed } from '../support/sources.ts';
import { LoneBus } from '../support/stack.ts';
import { usageOf, printHead, printRow, scratch, target } from './measure.ts';

const RATE = 24e6;
const [WARM_UP, SECONDS] = [5, 20];
const PIECE = RATE / 100;

/** A second of a sensor that is read 500 times, and of a serial line that is busy most of the time. */
function busTraffic() {
  const waveform = new Waveform(RATE);
  const sensor = i2c(waveform, (id) => ['scl', 'sda'].indexOf(id));
  const serial = uart(waveform, (id) => ({ rx: 2, tx: 3, data_bits: 8, parity: 0 })[id]);
  for (let turn = 0; turn < 500; turn++) {
    waveform.idleUntil((turn * RATE) / 500, [0, 1]);
    sensor(turn);
    if (turn % 2 === 0) serial(turn);
  }
  return packed([waveform.take(RATE)], 1);
}

/** Pipes one second of samples into `acquire` again and again, in real time. */
async function feed(server, bus, device, second) {
  const { child, done } = startTapline([
    'acquire',
    device,
    '--source',
    'stdin',
    '--sample-rate',
    '24M',
    '--nats',
    server.url,
    '--spool',
    join(scratch, 'spool'),
  ]);
  const storedBytes = async () => (await bus.manager.streams.info('TAPLINE_BLOCKS')).state.bytes;
  await setTimeout(2000);
  const startedAt = performance.now();
  let [before, backlog] = [undefined, 0];
  for (let piece = 0; piece < 100 * (WARM_UP + SECONDS); piece++) {
    if (piece === 100 * WARM_UP) before = { ...usageOf(child.pid), bytes: await storedBytes() };
    child.stdin.write(second.subarray((piece % 100) * PIECE, ((piece % 100) + 1) * PIECE));
    if (before) backlog = Math.max(backlog, child.stdin.writableLength);
    const earlyMs = startedAt + 10 * (piece + 1) - performance.now();
    if (earlyMs > 0) await setTimeout(earlyMs);
  }
  const [after, bytes] = [usageOf(child.pid), await storedBytes()];
  child.stdin.end();
  const { stderr } = await done;
  const { end } = SampleBlock.decode((await bus.recall(`tapline.blocks.${device}`)).data);
  const result = {
    percent: (100 * (after.cpu - before.cpu)) / SECONDS,
    megabytes: after.peak,
    perDay: ((bytes - before.bytes) * 86_400) / SECONDS / 1e6,
    backlogMs: (1000 * backlog) / RATE,
    isWhole: end === RATE * (WARM_UP + SECONDS) && !stderr.includes('losing'),
  };
  printRow(
    device,
    `${result.percent.toFixed(1)} %`,
    `${result.megabytes.toFixed(0)} MB`,
    `${Math.round(result.perDay).toLocaleString('en')} MB`,
    `${result.backlogMs.toFixed(0)} ms`,
  );
  return result;
}

export async function benchAcquisition() {
  if (process.platform !== 'linux') return target('acquisition, which reads /proc', NaN);
  const server = await new LoneBus(join(scratch, 'acquisition')).start();
  const bus = await connectBus(server.url, 'bench');
  try {
    await server.service('settings').ready();
    printHead('8 channels at 24 MS/s', 'Of one core', 'Memory', 'On the bus in a day', 'Longest backlog');
    const idle = await feed(server, bus, 'idle', Buffer.alloc(RATE));
    const traffic = await feed(server, bus, 'traffic', busTraffic());
    const noise = await feed(server, bus, 'noise', randomBytes(RATE));
    console.log('');
    target('bus traffic in under 15 % of a core', traffic.percent, (value) => value < 15 && traffic.isWhole);
    target('bus traffic in under 150 MB', traffic.megabytes, (value) => value < 150);
    target(
      "noise with no loss, and a backlog within the 320 ms of an analyzer's queued transfers",
      noise.backlogMs,
      (value) => value < 320 && noise.isWhole,
    );
    target('an idle line in under 20 MB a day', idle.perDay, (value) => value < 20);
  } finally {
    await bus.nats.close();
    await server.stop();
  }
}
