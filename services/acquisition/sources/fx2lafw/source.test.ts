import { randomBytes } from 'node:crypto';
import { changesOf } from '../../../../test/support/blocks.ts';
import { scratchFolder } from '../../../../test/support/environment.ts';
import { sensorSignal } from '../../../../test/support/signals.ts';
import { expectOneCleanGap, packed, playing, record } from '../../../../test/support/sources.ts';
import { emulatedUsb, Fx2Emulator } from './emulator.ts';
import { openFx2lafw, startBytes, transferPlan } from './source.ts';

const inScratch = scratchFolder();
const firmware = randomBytes(8120);
for (const name of ['saleae-logic', 'cypress-fx2']) inScratch(`fx2lafw-${name}.fw`, firmware);
process.env.SIGROK_FIRMWARE_DIR = inScratch('');
const { block } = sensorSignal(20, 0.005);
/** A busy test machine must not cause faults of its own. */
const patient = (...parameters) => Object.assign(new Fx2Emulator(...parameters), { isImpatient: false });
const looping = (ports = [2]) => patient(ports, playing(packed([block], 1), 1, { loops: true }));
function stall(board) {
  board.isImpatient = true;
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);
}
const open = (usb, options) => openFx2lafw({ argument: '', sampleRate: 500e3, ...options }, usb);

test.each([
  [20e3, '0005db', 512, 19],
  [50e3, '4003bf', 512, 32],
  [1e6, '40002f', 10_240, 32],
  [24e6, '400001', 240_128, 32],
])('%d Hz starts with %s, in transfers of %d bytes', (rate, hex, bytes, count) => {
  expect(Buffer.from(startBytes(rate, false)).toString('hex')).toBe(hex);
  expect(transferPlan(rate)).toMatchObject({ bytes, count });
});

test.each([
  [7e6, 8],
  [10e3, 8],
  [24e6, 16],
])('%d Hz on %d channels is refused', (sampleRate, channelCount) => {
  expect(() => open(emulatedUsb(), { sampleRate, channelCount })).toThrow(/cannot sample at .* Choose a rate/);
});

test.each([8, 16])('loads the firmware, and gives every edge of %d channels', async (channelCount) => {
  const wide = { ...block, levels: block.levels.map((levels) => levels << (channelCount - 2)) };
  const board = patient([1, 4], playing(packed([wide], channelCount / 8), channelCount / 8), {
    vendorId: 0x04b4,
    productId: 0x8613,
  });
  const run = record(open(emulatedUsb(board), { channelCount }));
  await run.until(() => run.end() > block.end);
  await run.stop();
  expect(board.ram.subarray(0, firmware.length).equals(firmware)).toBe(true);
  expect(board.starts[0]).toEqual({ sampleRate: 500e3, unitSize: channelCount / 8 });
  expect(changesOf(run.blocks).slice(0, 2000)).toEqual(changesOf([wide]).slice(0, 2000));
});

test('identical clones are told apart by their ports', async () => {
  const usb = emulatedUsb(...[1, 2].map((level) => patient([3, level], (into) => into.fill(level))));
  await expect(record(open(usb)).done).rejects.toThrow('from: 1-3.1, 1-3.2');
  const runs = ['1-3.2', '1-3.1'].map((argument) => record(open(usb, { argument })));
  for (const run of runs) await run.until(() => run.end() > 0);
  await Promise.all(runs.map((run) => run.stop()));
  expect(runs.map(({ blocks }) => blocks[0].levels[0])).toEqual([2, 1]);
});

test.each([
  ['a silent overrun', (board) => board.overrun(), () => {}, /stopped sending .* overrun/],
  ['a host that stalls', stall, () => {}, /stopped sending/],
  ['an unplugged cable', (board) => board.unplug(), (board) => board.plugIn(), /was unplugged/],
  [
    'a device that stops answering',
    (board) => (board.isHung = true),
    (board) => (board.isHung = false),
    /stopped sending \(.*TIMED_OUT/,
  ],
])('%s gives one gap, and then recovery', async (_, fail, mend, reason) => {
  const board = looping();
  const run = record(open(emulatedUsb(board)));
  await run.until(() => run.end() > 20_000);
  fail(board);
  await run.until(() => run.problems.length > 0);
  board.isImpatient = false;
  mend(board);
  await run.until(() => run.end() > run.gaps()[0]?.start + 20_000);
  await run.stop();
  await expectOneCleanGap(run, reason);
});

test.each([
  ['no board', () => [], /No analyzer is plugged in. Check its cable/],
  [
    'no permission',
    () => [Object.assign(looping(), { isPermitted: false })],
    /no permission .* ATTR\{idVendor\}=="0925".* \/etc\/udev/,
  ],
  [
    'no firmware',
    () => [patient([1], () => {}, { vendorId: 0x1d50, productId: 0x608f })],
    /fx2lafw-usb-c-grok.fw is missing. Install/,
  ],
])('%s gets a message with the fix', (_, boards, message) =>
  expect(record(open(emulatedUsb(...boards()))).done).rejects.toThrow(message),
);
