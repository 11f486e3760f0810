import fc from 'fast-check';
import { seeded } from '../../test/support/signals.ts';
import { UsageError } from './errors.ts';
import { parseFormula } from './formula.ts';

const evaluate = (text) => parseFormula(text, ['r', 'h'])((name) => ({ r: 2, h: 3 })[name]);

test.each([
  ['pi * r^2 * h', 12 * Math.PI],
  ['-r ** 2', -4],
  ['2^3^2', 512],
  ['10 - 4 - h', 3],
  ['r^-1', 0.5],
  ['max(r, h, 1e-3) % (1 + 1)', 1],
  ['atan2(0, -r) / ln(e)', Math.PI],
])('%s', (text, value) => expect(evaluate(text)).toBe(value));

test.each([
  ['process.exit()', /uses "process"/],
  ['constructor(1)', /calls "constructor"/],
  ['r h', /has "h" where an operator/],
  ['(r', /ends where "\)"/],
  ['sqrt(1, 2)', /2 values, not 1/],
])('%s is refused', (text, message) => expect(() => evaluate(text)).toThrow(message));

test('any text gives a number or a refusal', () =>
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'rh12.e+-*/^(), ', 'min', 'sqrt', '__proto__') }), (text) => {
      try {
        return typeof evaluate(text) === 'number';
      } catch (error) {
        return error instanceof UsageError;
      }
    }),
    seeded(3000),
  ));
