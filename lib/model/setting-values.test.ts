import { declareSetting } from './declarations.ts';
import { acceptValue } from './setting-values.ts';

const accept = (declaration, value) => acceptValue(declareSetting('app/x', declaration), value);
const RATE = { type: 'float', unit: 'Hz', min: 1, max: 48e6 };

test.each([
  [RATE, '24 MHz', 24e6],
  [{ type: 'float', unit: 's' }, '1,5 ms', 0.0015],
  [{ type: 'int' }, '2k', 2000],
  [{ type: 'bool' }, 'off', false],
  [{ type: 'choice', choices: ['Fast', '2'] }, 'fast', 'Fast'],
  [{ type: 'choice', choices: ['Fast', '2'] }, 2, '2'],
  [
    { type: 'array' },
    '[[1, 2], [true, "a"]]',
    [
      [1, 2],
      [true, 'a'],
    ],
  ],
])('%j takes %j', (declaration, given, value) => expect(accept(declaration, given)).toEqual(value));

test.each([
  [RATE, '96 MHz', /from 1 up to 48000000 Hz/],
  [RATE, '3 V', /give a number/],
  [RATE, true, /give a number/],
  [{ type: 'int' }, 2.9, /whole number/],
  [{ type: 'bool' }, 'maybe', /yes or no/],
  [{ type: 'string' }, 5, /give text/],
  [{ type: 'choice', choices: ['a'] }, 'b', /choose from a/],
  [{ type: 'array' }, '[{}]', /JSON list/],
])('%j refuses %j', (declaration, given, message) => expect(() => accept(declaration, given)).toThrow(message));
