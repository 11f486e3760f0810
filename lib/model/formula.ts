import { listOf, UsageError } from './errors.ts';

const MAX_LENGTH = 1000;
const TOKEN = /\s*(?:((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)|([a-z_]\w*)|(\*\*|\S))/giy;
const CONSTANTS = new Map([
  ['pi', Math.PI],
  ['e', Math.E],
]);
const MATH_NAMES = [
  'abs',
  'sqrt',
  'cbrt',
  'exp',
  'log10',
  'log2',
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
  'atan2',
  'floor',
  'ceil',
  'round',
  'min',
  'max',
] as const;
const FUNCTIONS = new Map<string, (...values: number[]) => number>([
  ...MATH_NAMES.map((name) => [name, Math[name]] as const),
  ['ln', Math.log],
]);
/** The lowest precedence first. */
const OPERATORS: Record<string, (left: number, right: number) => number>[] = [
  { '+': (left, right) => left + right, '-': (left, right) => left - right },
  { '*': (left, right) => left * right, '/': (left, right) => left / right, '%': (left, right) => left % right },
];

export type Formula = (valueOf: (name: string) => number) => number;

/** Parses arithmetic over the given names. The text is never run as code. */
export function parseFormula(text: string, names: readonly string[]): Formula {
  const mistake = (problem: string): UsageError => new UsageError(`The formula "${text.slice(0, 80)}" ${problem}.`);
  if (text.length > MAX_LENGTH) throw mistake(`is longer than ${MAX_LENGTH} characters`);
  const tokens = Array.from(text.matchAll(TOKEN), ([token, number, name]) => ({ text: token.trim(), number, name }));
  const take = (...wanted: string[]): boolean => wanted.includes(tokens[0]?.text) && Boolean(tokens.shift());
  const unexpected = (what: string): UsageError =>
    mistake(tokens[0] ? `has "${tokens[0].text}" where ${what} belongs` : `ends where ${what} belongs`);

  function binary(level = 0): Formula {
    if (level === OPERATORS.length) return signed();
    let formula = binary(level + 1);
    while (tokens[0] && Object.hasOwn(OPERATORS[level], tokens[0].text)) {
      const [operate, left, right] = [OPERATORS[level][tokens.shift()!.text], formula, binary(level + 1)];
      formula = (valueOf) => operate(left(valueOf), right(valueOf));
    }
    return formula;
  }

  function signed(): Formula {
    if (take('+')) return signed();
    if (take('-')) {
      const operand = signed();
      return (valueOf) => -operand(valueOf);
    }
    const base = atom();
    if (!take('^', '**')) return base;
    const exponent = signed();
    return (valueOf) => base(valueOf) ** exponent(valueOf);
  }

  function bracketed(isList: boolean): Formula[] {
    const parts = [binary()];
    while (isList && take(',')) parts.push(binary());
    if (!take(')')) throw unexpected('")"');
    return parts;
  }

  function atom(): Formula {
    if (take('(')) return bracketed(false)[0];
    const { number, name } = tokens[0] ?? {};
    if (!number && !name) throw unexpected('a number or a name');
    tokens.shift();
    if (number) return () => Number(number);
    if (take('(')) return call(name);
    if (names.includes(name)) return (valueOf) => valueOf(name);
    if (!CONSTANTS.has(name)) throw mistake(`uses "${name}". It may use: ${listOf([...names, ...CONSTANTS.keys()])}`);
    return () => CONSTANTS.get(name)!;
  }

  function call(name: string): Formula {
    const apply = FUNCTIONS.get(name);
    if (!apply) throw mistake(`calls "${name}". It may call: ${listOf([...FUNCTIONS.keys()])}`);
    const parts = bracketed(true);
    if (parts.length !== apply.length && name !== 'min' && name !== 'max')
      throw mistake(`gives ${name} ${parts.length} values, not ${apply.length}`);
    return (valueOf) => apply(...parts.map((part) => part(valueOf)));
  }

  const formula = binary();
  if (tokens.length > 0) throw unexpected('an operator');
  return formula;
}
