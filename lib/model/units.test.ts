import fc from 'fast-check';
import { seeded } from '../../test/support/signals.ts';
import { formatTime, parseTime } from './time.ts';
import { formatQuantity, parseQuantity } from './units.ts';

test.each([
  ['24 MHz', 'Hz', 24e6],
  ['1,5 ms', 's', 0.0015],
  ['4.7µs', 's', 4.7e-6],
  ['5 mm', 'm', 0.005],
  ['5 m', 'm', 5],
  ['0x48', '', 72],
  ['-1e3k', '', -1e6],
  ['1,500', '', undefined],
  ['3 V', 'Hz', undefined],
  ['', '', undefined],
  ['1e999', '', undefined],
])('"%s" in %s is %s', (text, unit, value) => expect(parseQuantity(text, unit)).toBe(value));

test('a formatted quantity reads back', () =>
  fc.assert(
    fc.property(fc.integer({ min: -9999, max: 9999 }), fc.integer({ min: -15, max: 9 }), (digits, exponent) => {
      const value = Number(`${digits}e${exponent}`);
      expect(parseQuantity(formatQuantity(value, 'V'), 'V')).toBe(value);
    }),
    seeded(300),
  ));

test('a formatted time reads back to the microsecond', () =>
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 2 ** 52 }), (timeUs) => parseTime(formatTime(timeUs)) === timeUs),
    seeded(300),
  ));

test('a time may be given as a time ago, and must exist', () => {
  expect(parseTime('-1.5h', 6e9)).toBe(6e8);
  expect(() => parseTime('2026-02-30')).toThrow('is not a time');
});
