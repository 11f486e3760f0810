import fc from 'fast-check';
import { decode, decoderProperties, fieldsOf, signalOf } from '../../../test/support/signals.ts';
import { SpiBuilder } from './builder.ts';

const formats = fc.record({
  cpol: fc.nat(1),
  cpha: fc.nat(1),
  wordSize: fc.constantFrom(1, 8, 9, 16, 32, 33, 53, 54, 64, 152),
  isLsbFirst: fc.boolean(),
  isCsActiveHigh: fc.boolean(),
});
const word = fc.bigInt(0n, 2n ** 152n);
const transfers = fc.array(fc.array(fc.tuple(word, word), { minLength: 1, maxLength: 4 }), {
  minLength: 1,
  maxLength: 3,
});
const onBus = (format, build) =>
  signalOf(8e6, ['CLK', 'MOSI', 'MISO', 'CS'], (wires) =>
    build(new SpiBuilder(wires, { clk: 0, data: [1, 2], cs: 3, ...format })),
  );

decoderProperties(fc.tuple(formats, transfers), ([format, sent]) => {
  const { cpol, cpha, wordSize, isLsbFirst, isCsActiveHigh } = format;
  const shown = (wide) => {
    const value = BigInt.asUintN(wordSize, wide);
    return value < 2n ** 53n ? Number(value) : `0x${value.toString(16)}`;
  };
  return {
    decoder: `spi:cpol=${cpol}:cpha=${cpha}:wordsize=${wordSize}:bitorder=${isLsbFirst ? 'lsb' : 'msb'}-first:cs_polarity=active-${isCsActiveHigh ? 'high' : 'low'}`,
    signal: onBus(format, (bus) =>
      sent.forEach((pairs) =>
        bus.transfer(
          pairs.map(([mosi]) => mosi),
          pairs.map(([, miso]) => miso),
        ),
      ),
    ),
    check(records) {
      expect(fieldsOf(records, 'word')).toEqual(
        sent.flat().map(([mosi, miso]) => ({ mosi: shown(mosi), miso: shown(miso) })),
      );
      expect(fieldsOf(records, 'transfer', 'packet').map(({ words }) => words)).toEqual(
        sent.map(({ length }) => length),
      );
    },
  };
});

test('drops a partial word when CS changes, and ignores the clock while CS is off', async () => {
  const signal = onBus({}, (bus) => {
    bus.select(true);
    for (let bit = 0; bit < 5; bit++) bus.cycle([1, 1]);
    bus.select(false);
    bus.word(0xff, 0xff);
    bus.transfer([0x9f], [0x20]);
  });
  expect(fieldsOf(await decode('spi', signal), 'word')).toEqual([{ mosi: 0x9f, miso: 0x20 }]);
});
