import fc from 'fast-check';
import { seeded } from '../../test/support/signals.ts';
import { parseDecoderSpecs } from './decoder-spec.ts';

test('ids default to the name, then count up around those that are taken', () => {
  const specs = parseDecoderSpecs(['pwm', 'pwm:id=pwm-2', 'pwm', 'C:/my scripts/LPC (bus).js:a=b.js'], ['./uart.js']);
  expect(specs.map(({ id }) => id)).toEqual(['pwm', 'pwm-2', 'pwm-3', 'LPC_bus_', 'uart-trigger']);
  expect(specs[3]).toMatchObject({ name: 'C:/my scripts/LPC (bus).js', options: { a: 'b.js' } });
});

test('any value comes through once its colons are escaped', () =>
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'a=:# ,.µ') }), (value) => {
      expect(parseDecoderSpecs([`spi:cs=${value.replaceAll(':', '\\:')}:cpha=1`])[0].options).toEqual({
        cs: value,
        cpha: '1',
      });
    }),
    seeded(200),
  ));

test.each([
  [['i2c:scl'], /option=value/],
  [['i2c:scl=0:scl=1'], /given twice/],
  [['i2c:id=a', 'spi:id=a'], /Two decoders/],
  [['i2c:id=a.b'], /cannot name/],
])('%j is refused', (texts, message) => expect(() => parseDecoderSpecs(texts)).toThrow(message));
