// Builds signals and decodes them in process.
import fc from 'fast-check';
import { saveCapture } from '../../lib/capture/save.ts';
import { configure } from '../../lib/decode/configure.ts';
import { decodeBlocks } from '../../lib/decode/decode-blocks.ts';
import { loadModule } from '../../lib/decode/module.ts';
import { cutBlocks } from '../../lib/model/block.ts';
import { parseDecoderSpecs } from '../../lib/model/decoder-spec.ts';
import { Waveform } from '../../lib/model/waveform.ts';
import { decodeWithRestores } from '../../lib/script/compatibility.ts';
import { I2cBuilder } from '../../plugins/decoders/i2c/builder.ts';
import { measureSht3x } from '../../plugins/decoders/sht3x/builder.ts';

/** Every property test draws the same cases on every run, unless SEED names others. */
export const seeded = (numRuns = 40) => ({ seed: Number(process.env.SEED ?? 1), numRuns });

export function signalOf(sampleRate, names, build) {
  const waveform = new Waveform(sampleRate);
  build(waveform);
  return { sampleRate, channels: names.map((name, index) => ({ index, name })), block: waveform.take() };
}

export function saveSignal(path, signal) {
  saveCapture(path, { ...signal, samples: signal.block.end }, [signal.block]);
  return path;
}

/** A script's module, from its text and that of any files beside it. */
export function scriptOf(source, siblings = {}) {
  const files = Object.entries({ 'test.js': source, ...siblings }).map(([name, text]) => [name, Buffer.from(text)]);
  return { entry: 'test.js', files: new Map(files) };
}

/** `decoder` is what follows -P; with `module`, that runs in place of the one it names. */
export function setUp(decoder, format, { module, isTrigger } = {}) {
  const [spec] = isTrigger ? parseDecoderSpecs([], [decoder]) : parseDecoderSpecs([decoder]);
  return configure(spec, module ?? loadModule(spec.name), format);
}

/** The records of a signal: as from a file, or with `blockSamples` as on a worker, which with `restores` keeps dying. */
export async function decode(decoder, signal, { blockSamples, restores, ...options } = {}) {
  const setup = await setUp(decoder, signal, options);
  const records = [];
  const emit = (record) => records.push(record);
  const blocks = signal.blocks ?? [signal.block];
  if (restores) decodeWithRestores(setup, [...cutBlocks(blocks, blockSamples)], emit);
  else if (blockSamples) decodeBlocks([setup], cutBlocks(blocks, blockSamples), emit);
  else decodeBlocks([setup], blocks, emit, { samples: blocks.at(-1).end });
  return records;
}

export const ofKind = (records, kind) => records.filter((record) => record.kind === kind);
export const fieldsOf = (records, type, kind = 'item') =>
  ofKind(records, kind)
    .filter((record) => record.type === type)
    .map(({ fields }) => fields);
export const valuesOf = (records, title) =>
  ofKind(records, 'point')
    .filter((point) => point.title === title)
    .map(({ value }) => value);

const FAR = 2 ** 32 * 3 - 1000;

/**
 * What every decoder must do, for each case that `cases` draws. `make` turns one into the decoder to run, its signal
 * and a check of the records.
 */
export function decoderProperties(cases, make, runs = 40) {
  test('built signals decode back', () =>
    fc.assert(
      fc.asyncProperty(cases, async (drawn) => {
        const { decoder, signal, check } = make(drawn);
        check(await decode(decoder, signal));
      }),
      seeded(runs),
    ));

  test('block cuts and checkpoints change nothing', () =>
    fc.assert(
      fc.asyncProperty(cases, fc.integer({ min: 2, max: 700 }), async (drawn, blocks) => {
        const { decoder, signal } = make(drawn);
        const blockSamples = Math.ceil(signal.block.end / blocks);
        const whole = await decode(decoder, signal);
        expect(await decode(decoder, signal, { blockSamples })).toEqual(whole);
        expect(await decode(decoder, signal, { blockSamples: 60 * blockSamples, restores: true })).toEqual(whole);
      }),
      seeded(runs / 2),
    ));

  test('sample numbers above 2^32 work', () =>
    fc.assert(
      fc.asyncProperty(cases, async (drawn) => {
        const { decoder, signal } = make(drawn);
        const { end, samples, levels } = signal.block;
        const block = { start: FAR, end: FAR + end, samples: samples.map((sample) => FAR + sample), levels };
        const moved = (record) =>
          'sample' in record ? { sample: FAR + record.sample } : { start: FAR + record.start, end: FAR + record.end };
        const expected = (await decode(decoder, signal)).map((record) => ({ ...record, ...moved(record) }));
        expect(await decode(decoder, { ...signal, block })).toEqual(expected);
      }),
      seeded(runs / 4),
    ));
}

/** Checks a sensor's plots against the readings that were sent. One with a bad checksum gives an error and no point. */
export function checkReadings(records, readings, tolerance) {
  const good = readings.filter(({ isCorrupt }) => !isCorrupt);
  for (const [title, quantity] of [
    ['Temperature', 'temperature'],
    ['Humidity', 'humidity'],
  ]) {
    const sent = good.flatMap((reading) => reading[quantity] ?? []);
    const errors = valuesOf(records, title).map((value, index) => Math.abs(value - sent[index]) <= tolerance || value);
    expect(errors).toEqual(sent.map(() => true));
  }
  expect(fieldsOf(records, 'error')).toHaveLength(readings.length - good.length);
}

export const readings = fc.array(
  fc.record({
    temperature: fc.integer({ min: -400, max: 800 }).map((tenths) => tenths / 10),
    humidity: fc.integer({ min: 0, max: 1000 }).map((tenths) => tenths / 10),
    isCorrupt: fc.constantFrom(false, false, false, true),
  }),
  { minLength: 1, maxLength: 4 },
);

/** An SHT3x on SCL and SDA, whose readings rise from 20 °C and 40 % by a hundredth each. */
export function sensorSignal(count, intervalSeconds, temperatureOf = (index) => 20 + index / 100) {
  return signalOf(1e6, ['SCL', 'SDA'], (wires) => {
    const bus = new I2cBuilder(wires, [0, 1]);
    for (let index = 0; index < count; index++) {
      measureSht3x(bus, { temperature: temperatureOf(index), humidity: 40 + index / 100 });
      wires.idleUntil((index + 1) * intervalSeconds * 1e6);
    }
  });
}
