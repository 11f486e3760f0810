import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { changesOf } from '../../../../test/support/blocks.ts';
import { scratchFolder, testWith } from '../../../../test/support/environment.ts';
import { seeded, sensorSignal } from '../../../../test/support/signals.ts';
import { packed, record } from '../../../../test/support/sources.ts';
import { openSigrok, withoutText } from './source.ts';

const inScratch = scratchFolder();
const { block } = sensorSignal(10, 0.002);
const file = inScratch('samples.bin', packed([block], 2));

function open(argument, options, program = resolve('services/acquisition/sources/sigrok/emulator.cjs')) {
  process.env.TAPLINE_SIGROK_CLI = program;
  return record(openSigrok({ argument, ...options }));
}

test('text is stripped at the two ends alone, however the pipe cuts it', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom('', 'META samplerate: 1000\n'),
      fc.boolean(),
      fc.integer({ min: 1, max: 40 }),
      async (meta, isFramed, size) => {
        const samples = 'MET\x00FRAME-END\nFRAME-BEGIN\n\x01';
        const whole = Buffer.from(meta + (isFramed ? `FRAME-BEGIN\n${samples}FRAME-END\n` : samples));
        const pieces = Array.from({ length: Math.ceil(whole.length / size) }, (_, index) =>
          whole.subarray(index * size, (index + 1) * size),
        );
        expect(String(await buffer(withoutText(pieces)))).toBe(samples);
      },
    ),
    seeded(100),
  ));

test.each([
  ['exit', /stopped capturing/],
  ['refuse', /cannot stream/],
])('a driver that is told to %s gives every edge, then a gap, then every edge again', async (then, reason) => {
  const run = open(`mock:file=${file}:then=${then}`);
  await run.until(() => run.gaps().length > 1);
  await run.stop();
  const [first, second] = run.gaps().map((gap) => run.blocks.indexOf(gap));
  expect(changesOf(run.blocks.slice(0, first))).toEqual(changesOf([block]));
  expect(changesOf(run.blocks.slice(first, second))).toHaveLength(changesOf([block]).length);
  expect(run.gaps()[0].gapReason).toMatch(reason);
});

test('a rate that the device lacks, and a missing sigrok-cli, are refused', async () => {
  await expect(open(`mock:file=${file}`, { sampleRate: 48e6 }).done).rejects.toThrow('it offers 24 MHz');
  await expect(open('demo', {}, inScratch('absent')).done).rejects.toThrow('sigrok-cli is not installed');
  expect(() => open('--version')).toThrow('Name the driver');
});

testWith('sigrok-cli')('the real demo driver gives its pattern, and a wrong driver its own words', async () => {
  const run = open('demo', { sampleRate: 10_000 }, 'sigrok-cli');
  await run.until(() => run.end() > 1000);
  await run.stop();
  expect(packed(run.blocks, 1).subarray(0, 8).toString('hex')).toBe('d9b6b6b6cdffffff');
  await expect(open('nonesuch', {}, 'sigrok-cli').done).rejects.toThrow(/sigrok-cli failed: .*nonesuch/);
});
