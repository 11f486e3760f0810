import fc from 'fast-check';
import { decode, decoderProperties, fieldsOf, ofKind, seeded, signalOf } from '../../../test/support/signals.ts';
import { UartBuilder } from './builder.ts';

const formats = fc.record({
  baudrate: fc.constantFrom(9600, 31_250, 115_200, 460_800),
  dataBits: fc.integer({ min: 5, max: 9 }),
  parity: fc.constantFrom('none', 'odd', 'even', 'zero', 'one', 'ignore'),
  stopBits: fc.constantFrom(1, 1.5, 2),
  isMsbFirst: fc.boolean(),
  isInverted: fc.boolean(),
});

function onLine(format, build) {
  return signalOf(4e6, ['RX'], (wires) => {
    const line = new UartBuilder(wires, 0, format);
    line.hold(1, 3);
    build(line);
    line.hold(1, 3);
  });
}

decoderProperties(fc.tuple(formats, fc.array(fc.nat(511), { minLength: 1, maxLength: 20 })), ([format, drawn]) => {
  const { baudrate, dataBits, parity, stopBits, isMsbFirst, isInverted } = format;
  const words = drawn.map((word) => word % 2 ** dataBits);
  return {
    decoder: `uart:baudrate=${baudrate}:data_bits=${dataBits}:parity=${parity}:stop_bits=${stopBits}:bit_order=${isMsbFirst ? 'msb' : 'lsb'}-first:invert_rx=${isInverted}`,
    signal: onLine(format, (line) => words.forEach((word) => line.word(word))),
    check(records) {
      expect(fieldsOf(records, 'data')).toEqual(
        words.map((value) => ({ line: 'rx', value, parity_error: false, frame_error: false })),
      );
      expect(fieldsOf(records, 'message', 'packet').flatMap(({ data }) => data)).toEqual(words);
    },
  };
});

test('marks a wrong parity bit', async () => {
  const signal = onLine({ baudrate: 115_200, parity: 'odd' }, (line) => line.word(0x41));
  expect(ofKind(await decode('uart:parity=even', signal), 'item')).toMatchObject([
    { status: 'error', fields: { value: 0x41, parity_error: true } },
  ]);
});

test('gives a break, and a zero with a frame error', async () => {
  const items = ofKind(
    await decode(
      'uart',
      onLine({ baudrate: 115_200 }, (line) => line.hold(0, 30)),
    ),
    'item',
  );
  expect(items).toMatchObject([{ type: 'data', fields: { value: 0, frame_error: true } }, { type: 'break' }]);
});

test('drops a start bit that is high again by its middle', async () => {
  expect(
    await decode(
      'uart',
      onLine({ baudrate: 115_200 }, (line) => (line.hold(0, 0.3), line.hold(1, 12))),
    ),
  ).toEqual([]);
});

test('baudrate=auto finds standard and odd rates, and loses no byte to the measuring', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(1200, 9600, 57_600, 115_200, 250_000, 43_210),
      fc.integer({ min: 20, max: 400 }),
      async (baudrate, length) => {
        const text = [...Buffer.from('vbat=3.81 rssi=-67 Ok\r\n'.repeat(20).slice(0, length))];
        const signal = onLine({ baudrate }, (line) => text.forEach((code) => line.word(code)));
        const records = await decode('uart:baudrate=auto', signal);
        expect(fieldsOf(records, 'data').map(({ value }) => value)).toEqual(text);
        expect(ofKind(records, 'event')[0].fields.chosen / baudrate).toBeCloseTo(1, 2);
        expect(await decode('uart:baudrate=auto', signal, { blockSamples: 4099, restores: true })).toEqual(records);
      },
    ),
    seeded(15),
  ));
