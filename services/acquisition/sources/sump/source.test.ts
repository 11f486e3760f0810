import fc from 'fast-check';
import { changesOf } from '../../../../test/support/blocks.ts';
import { seeded, sensorSignal } from '../../../../test/support/signals.ts';
import { packed, record } from '../../../../test/support/sources.ts';
import { SumpEmulator } from './emulator.ts';
import { armCommands, parseMetadata } from './protocol.ts';
import { openSump } from './source.ts';

const { block } = sensorSignal(4, 0.002);
const samples = packed([block], 1);
const sniffer = (memoryBytes, shift = 0) => new SumpEmulator(memoryBytes, (sample) => (samples[sample] ?? 3) << shift);
const open = (device, options) => record(openSump({ argument: '/dev/ttyACM0', ...options }, device.open));

test('arms 1,024 samples of 8 channels at 1 MHz as the protocol describes', () => {
  expect(armCommands(1e6, 1024, 1, 24_576).toString('hex')).toBe(
    '0000000000' + 'c000000000c100000000c200000008' + '8063000000' + '81ff00ff00' + '823a000000' + '01',
  );
});

test('any bytes can be parsed as metadata', () =>
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => parseMetadata(Buffer.from(bytes)).size <= bytes.length),
    seeded(500),
  ));

test.each([
  [8, 8000],
  [24, 300_000],
])('gives every edge of %d channels, and a gap between captures', async (channelCount, memoryBytes) => {
  const run = open(sniffer(memoryBytes, channelCount - 2), { channelCount });
  await run.until(() => run.gaps().length > 0);
  await run.stop();
  const first = run.blocks.slice(0, run.blocks.indexOf(run.gaps()[0]));
  const expected = changesOf([{ ...block, levels: block.levels.map((levels) => levels << (channelCount - 2)) }]);
  expect(changesOf(first)).toEqual([...expected.slice(0, -1), memoryBytes / (channelCount / 8)]);
  expect(run.gaps()[0].gapReason).toMatch(/does not sample while it uploads/);
});

test.each([
  ['a lost byte', (device) => (device.shortfall = 1), /sent 15999 of 16000 bytes/],
  ['silence', (device) => (device.isSilent = true), /sent 0 of 16000 bytes/],
  ['an unplugged cable', (device) => device.unplug(), /was unplugged/],
])('%s gives one gap that says so, and no false edge', async (_, fail, reason) => {
  const device = sniffer(16_000);
  const run = open(device, { channelCount: 16, sampleRate: 100e3 });
  const faults = () => run.gaps().filter(({ gapReason }) => reason.test(gapReason));
  await run.until(() => run.end() > 0);
  fail(device);
  await run.until(() => run.problems.length > 0);
  Object.assign(device, { isSilent: false, isPluggedIn: true });
  await run.until(() => faults().length > 0);
  await run.stop();
  expect(faults()).toHaveLength(1);
  expect(new Set(run.blocks.map((one) => one.levels.join()))).toEqual(new Set([block.levels.join()]));
});

test('a device with no metadata needs its memory size, and one with it knows its top rate', async () => {
  const old = Object.assign(sniffer(8000), { hasMetadata: false });
  await expect(open(old).done).rejects.toThrow('sump:/dev/ttyACM0,memory=BYTES');
  const run = open(old, { argument: '/dev/ttyACM0,memory=4k' });
  await run.until(() => run.end() > 0);
  await run.stop();
  expect(run.blocks[0].end).toBe(4000);
  await expect(open(sniffer(8000), { sampleRate: 100e6 }).done).rejects.toThrow('up to 50 MHz');
});
