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
