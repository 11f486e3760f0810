import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { changesOf, signals } from '../../test/support/blocks.ts';
import { readCapture } from '../../test/support/captures.ts';
import { run, scratchFolder, testWith } from '../../test/support/environment.ts';
import { saveSignal, seeded, sensorSignal } from '../../test/support/signals.ts';
import { packSamples } from './sr/write.ts';

const inScratch = scratchFolder();
const FORMATS = ['sr', 'vcd', 'csv'];

test.each(FORMATS)('any signal comes back from .%s', (extension) =>
  fc.assert(
    fc.property(signals(), fc.constantFrom(17, 1_515_151, 24e6, 1e9), (signal, sampleRate) => {
      const file = saveSignal(inScratch(`any.${extension}`), { ...signal, sampleRate });
      expect(readCapture(file)).toMatchObject({
        sampleRate,
        names: signal.channels.map(({ name }) => name),
        changes: changesOf([signal.block]),
        warnings: [],
      });
    }),
    seeded(60),
  ),
);

test('any signal comes back from raw samples', () =>
  fc.assert(
    fc.property(signals(), ({ block, channels }) => {
      const bytes = Buffer.concat(
        Array.from(packSamples([block], Math.ceil(channels.length / 8)), (chunk) => Buffer.from(chunk)),
      );
      expect(readCapture(inScratch('any.bin', bytes), { channelCount: channels.length }).changes).toEqual(
        changesOf([block]),
      );
    }),
    seeded(),
  ));

test.each(['vcd', 'csv'])('a .%s of a day at 1 GHz is never expanded to samples', (extension) => {
  const block = {
    start: 0,
    end: 864e11,
    samples: Float64Array.of(0, 1, 863e11 + 1),
    levels: Uint32Array.of(0, 0, 1, 0, 0, 0),
  };
  const file = saveSignal(inScratch(`day.${extension}`), {
    sampleRate: 1e9,
    channels: [{ index: 0, name: 'A' }],
    block,
  });
  expect(readCapture(file).changes).toEqual(changesOf([block]));
});

describe('with sigrok-cli', () => {
  const signal = sensorSignal(3, 0.002);
  const expected = { sampleRate: 1e6, changes: changesOf([signal.block]) };

  testWith('sigrok-cli').each([
    ['sr', []],
    ['vcd', ['-I', 'vcd']],
  ])('it opens our .%s', (extension, flags) => {
    run('sigrok-cli', ...flags, '-i', saveSignal(inScratch(`ours.${extension}`), signal), '-o', inScratch('theirs.sr'));
    expect(readCapture(inScratch('theirs.sr'))).toMatchObject({ ...expected, names: ['SCL', 'SDA'] });
  });

  testWith('sigrok-cli').each(['vcd', 'csv', 'csv:time=true', 'csv:label=channel', 'csv:label=off'])(
    'we read its %s',
    (format) => {
      const text = run('sigrok-cli', '-i', saveSignal(inScratch('ours.sr'), signal), '-O', format);
      expect(readCapture(inScratch(`theirs.${format.slice(0, 3)}`, text))).toMatchObject({
        ...expected,
        names: ['SCL', 'SDA'],
      });
    },
  );
});

test('a channel named like a formula is text in a spreadsheet, and comes back as it was', () => {
  const signal = {
    ...sensorSignal(1, 0),
    channels: [
      { index: 0, name: '=1+1' },
      { index: 1, name: 'a,"b"' },
    ],
  };
  const file = saveSignal(inScratch('names.csv'), signal);
  expect(readFileSync(file, 'utf8')).toContain(`Time [s],'=1+1,"a,""b"""\n`);
  expect(readCapture(file).names).toEqual(['=1+1', 'a,"b"']);
});
