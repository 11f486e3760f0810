import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { parseTime } from '../../lib/model/time.ts';
import { Stack } from '../support/stack.ts';
import { captureFor, CASES } from './captures.ts';
import { percentile, scratch, target } from './measure.ts';

const JOBS = 4;
/** Visits every edge, and thinks a little about each. */
const BUSY_SCRIPT = `function on_decode_signals() {
  ScanaStudio.trs_reset(0);
  for (var sum = 0; ScanaStudio.trs_is_not_last(0); ScanaStudio.trs_get_next(0)) for (var turn = 0; turn < 400; turn++) sum += turn;
}`;

async function withStack(flags, use) {
  const stack = await new Stack(join(scratch, `pipeline-${Date.now()}`)).start(flags);
  return use(stack).finally(() => stack.stop());
}

async function replay(stack, device, file, ...decoders) {
  const startedAt = performance.now();
  const flags = [
    '--source',
    `file:${file}`,
    '--speed',
    'max',
    '--wait',
    ...decoders.flatMap((decoder) => ['-P', decoder]),
  ];
  const { status, stderr } = await stack.run('acquire', device, ...flags);
  if (status !== 0) throw new Error(stderr);
  return (performance.now() - startedAt) / 1000;
}

/** From the edge that a point is placed at until the point comes out of a WebSocket. */
async function latency(stack) {
  const feeding = stack.spawn('acquire', 'one', '--source', 'sim', '--speed', '5', '-P', 'sht3x');
  await setTimeout(3000);
  const socket = new WebSocket(`${stack.url.replace('http', 'ws')}/api/devices/one/live?kind=point`);
  const delays = [];
  socket.on('message', (data) =>
    delays.push(...JSON.parse(data).records.map(({ time }) => Date.now() - parseTime(time) / 1000)),
  );
  await once(socket, 'open');
  await setTimeout(40_000);
  socket.terminate();
  feeding.child.kill();
  const [median, p99] = [0.5, 0.99].map((share) => Math.round(percentile(delays, share)));
  console.log(`\nEdge to WebSocket, over ${delays.length} points: ${median} ms (median), ${p99} ms (p99).`);
  target('under 200 ms at p99', p99, (value) => value < 200);
}

/** The longest silence of a live job while its worker is killed, and while one is frozen, as on a machine that is lost. */
async function takeover(stack) {
  const feeding = stack.spawn('acquire', 'one', '--source', 'sim', '--speed', '5', '-P', 'sht3x');
  const socket = new WebSocket(`${stack.url.replace('http', 'ws')}/api/devices/one/live?kind=point`);
  let [heardAt, silence] = [0, 0];
  socket.on(
    'message',
    () => ([heardAt, silence] = [performance.now(), Math.max(silence, performance.now() - heardAt)]),
  );
  for (const signal of ['SIGKILL', 'SIGSTOP']) {
    await setTimeout(8000);
    const [{ worker }] = (await stack.get('/api/devices/one')).decoders;
    silence = 0;
    process.kill(worker, signal);
    await setTimeout(12_000);
    const seconds = Math.max(silence, performance.now() - heardAt) / 1000;
    console.log(`After ${signal} to its worker, a job is silent for ${seconds.toFixed(1)} s.`);
    target('under 10 s', seconds, (value) => value < 10);
  }
  socket.terminate();
  feeding.child.kill();
}

export async function benchPipeline() {
  const { name, file } = captureFor(CASES[0]);
  await withStack([], async (stack) => {
    await latency(stack);
    const seconds = await replay(stack, 'fast', file, CASES[0][1]);
    console.log(`${name} is stored, with ${(await stack.query('fast')).length} records, in ${seconds.toFixed(2)} s.`);
    target('under 5 s', seconds, (value) => value < 5);
  });
  await withStack(['--workers', '2'], takeover);
  const script = join(scratch, 'busy.js');
  writeFileSync(script, BUSY_SCRIPT);
  const times = [];
  for (const workers of ['1', '2'])
    times.push(
      await withStack(['--workers', workers], (stack) => replay(stack, 'busy', file, ...Array(JOBS).fill(script))),
    );
  console.log(
    `${JOBS} script-bound jobs take ${times[0].toFixed(1)} s on one worker, and ${times[1].toFixed(1)} s on two.`,
  );
  target('two workers beat one', times[0] / times[1], (value) => value > 1.2);
}
