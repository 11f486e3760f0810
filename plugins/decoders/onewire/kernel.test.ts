import fc from 'fast-check';
import { decode, decoderProperties, fieldsOf, signalOf } from '../../../test/support/signals.ts';
import { OneWireBuilder } from './builder.ts';

const [MATCH, SEARCH, SKIP, OVERDRIVE_SKIP] = [0x55, 0xf0, 0xcc, 0x3c];
const transactions = fc.record({
  command: fc.constantFrom(MATCH, SEARCH, SKIP, OVERDRIVE_SKIP),
  rom: fc.array(fc.nat(255), { minLength: 8, maxLength: 8 }),
  data: fc.array(fc.nat(255), { maxLength: 5 }),
});
const onBus = (build) => signalOf(8e6, ['OWR'], (wires) => build(new OneWireBuilder(wires, 0)));

decoderProperties(fc.array(transactions, { minLength: 1, maxLength: 3 }), (sent) => ({
  decoder: 'onewire',
  signal: onBus((bus) => {
    for (const { command, rom, data } of sent) {
      bus.reset();
      bus.bytes([command]);
      bus.isOverdrive = command === OVERDRIVE_SKIP;
      if (command === SEARCH) bus.search(rom);
      bus.bytes([...(command === MATCH ? rom : []), ...data]);
    }
  }),
  check(records) {
    const romOf = ({ command, rom }) =>
      [MATCH, SEARCH].includes(command) ? `0x${Buffer.from(rom).reverse().toString('hex')}` : undefined;
    expect(fieldsOf(records, 'transaction', 'packet')).toEqual(sent.map((one) => ({ ...one, rom: romOf(one) })));
    expect(fieldsOf(records, 'data').map(({ value }) => value)).toEqual(sent.flatMap(({ data }) => data));
  },
}));

test('tells whether a device answered a reset', async () => {
  const signal = onBus((bus) => [true, false].forEach((hasPresence) => bus.reset(hasPresence)));
  expect(fieldsOf(await decode('onewire', signal), 'reset')).toEqual([{ presence: true }, { presence: false }]);
});

/** One byte of ones whose third slot is replaced by these stretches, in µs, low first. Then a byte that shows the step. */
async function withOddSlot(sampleRate, stretches) {
  const signal = signalOf(sampleRate, ['OWR'], (wires) => {
    const bus = new OneWireBuilder(wires, 0);
    bus.reset();
    bus.bytes([SKIP]);
    [1, 1].forEach((level) => bus.bit(level));
    stretches.forEach((microseconds, index) => wires.hold(0, index % 2, (microseconds * sampleRate) / 1e6));
    [1, 1, 1, 1, 1].forEach((level) => bus.bit(level));
    bus.bytes([0x5b]);
  });
  return (await decode('onewire', signal)).filter(({ type }) => type === 'data');
}

test.each([
  ['a falling edge that bounces', 8e6, [0.125, 0.125, 8.5, 60], 0xff],
  ['the same at one sample a microsecond', 1e6, [1, 1, 8, 60], 0xff],
  ['a rising edge that rings', 8e6, [64, 0.25, 0.25, 0.125, 0.125, 16], 0xfb],
  ['a spike within a zero', 8e6, [30, 0.25, 30, 16], 0xfb],
  ['a device that pulls low after the master has let go', 8e6, [2, 3, 25, 50], 0xfb],
  ['a spike between slots', 8e6, [8, 50, 0.125, 10], 0xff],
])('stays in step through %s', async (_, sampleRate, stretches, value) => {
  expect((await withOddSlot(sampleRate, stretches)).map(({ fields }) => fields.value)).toEqual([value, 0x5b]);
});

test('marks a byte with a low that no master would send', async () => {
  expect((await withOddSlot(1e6, [142, 20])).map(({ status }) => status)).toEqual(['warning', undefined]);
});
