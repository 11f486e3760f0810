import { changesOf } from '../../test/support/blocks.ts';
import { decode, ofKind, scriptOf } from '../../test/support/signals.ts';
import { builtInNames } from '../decode/module.ts';
import { numberedChannels } from '../model/block.ts';
import { buildSignal, loadBuilder } from './build-signal.ts';

const request = { options: {}, isDemo: false, sampleRate: 8e6, samples: 12, channels: numberedChannels(8) };
const startsOf = (source, more) =>
  changesOf([buildSignal(scriptOf(`var S = ScanaStudio; ${source}`), { ...request, ...more }).block]);

test('fractions do not add up to an error, a short channel keeps its level, and a long one is cut', () => {
  const source = 'function on_build_signals() { S.builder_add_cycles(0, 0.5, 5, 99); S.builder_add_samples(1, 1, 1); }';
  expect(startsOf(source)).toEqual([[0, 3, 0], [2, 2, 0], [5, 3, 0], [7, 2, 0], [10, 3, 0], 12]);
});

test('a pattern generator that loops for good fills the length', () => {
  const source =
    'function on_pattern_generate() { S.builder_loop_start(0); S.builder_add_step([1, 0], 3); S.builder_add_step([0, 1], 2); S.builder_loop_end(); S.builder_start_chunk(); }';
  expect(startsOf(source).map((change) => change[1] ?? change)).toEqual([1, 2, 1, 2, 1, 12]);
});

test("a builder's validator blocks it", () => {
  const source = "function on_eval_gui_signal_builder() { return 'Too fast.'; } function on_build_signals() {}";
  expect(() => startsOf(source)).toThrow('Too fast.');
});

test.each(builtInNames())('the demo of %s decodes to items and packets, with no error', async (name) => {
  const signal = buildSignal(loadBuilder(name), {
    ...request,
    isDemo: true,
    samples: name === 'ds18b20' ? 400_000 : 100_000,
  });
  const records = await decode(name, signal);
  expect(ofKind(records, 'packet').length).toBeGreaterThan(0);
  expect(records.filter(({ status, level }) => status === 'error' || level === 'error')).toEqual([]);
});

test.each([
  [
    'i2c',
    'config(0, 1, 1e5); b.put_silence(50); b.put_start(); b.put_byte(0xa0, 0); b.put_byte(7, 1); b.put_stop()',
    'i2c:scl=0:sda=1',
    { address: 0x50, written: [7] },
  ],
  [
    'uart',
    "config(0, 115200, 3, 1, 0, 0, 0, 8e6); b.put_silence(2); b.put_str('Hi')",
    'uart:rx=0:parity=odd',
    { text: 'Hi' },
  ],
  [
    'spi',
    'config(0, 1, 2, 3, 0, 1, 1, 6, 0, 8e6, 1e6); b.put_silence(1e-5); b.put_start(); b.put_word(0x9f, 2); b.put_stop()',
    'spi:mosi=0:miso=1:clk=2:cs=3:cpol=1:cpha=1',
    { mosi: [0x9f], miso: [2] },
  ],
  [
    'can',
    'configure(0, 5e5, 1e6, 8e6, true); b.put_silence(400); b.put_can_fd_ext_frame(0x12345, [1, 2])',
    'can:can_rx=0:nominal_bitrate=500k:fast_bitrate=1M',
    { id: 0x12345, fd: true, data: [1, 2], crc_ok: true },
  ],
])('the builder object of %s.js makes what its kernel reads', async (name, calls, decoder, fields) => {
  const module = scriptOf(
    `function on_build_signals() { var b = ScanaStudio.load_builder_object('${name}.js'); b.${calls}; }`,
  );
  expect(ofKind(await decode(decoder, buildSignal(module, { ...request, samples: 10_000 })), 'packet')).toMatchObject([
    { fields },
  ]);
});
