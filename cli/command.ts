import { parseArgs } from 'node:util';
import { listOf, UsageError } from '../lib/model/errors.ts';
import { parseNumber, parseYesOrNo } from '../lib/model/form-values.ts';

export interface Flag {
  help: string;
  /** What its value is called in the help; left out for a switch. */
  value?: string;
  short?: string;
}

export interface Command {
  /** Such as `FILE` or `[DECODER]`; brackets make one optional. */
  operands: string[];
  flags: Record<string, Flag>;
  /** Flags that a `TAPLINE_…` environment variable may also give. */
  fromEnvironment?: string[];
  examples?: string[];
  run(given: Arguments): Promise<void> | void;
}

export class Arguments {
  constructor(
    readonly operands: string[],
    private readonly values: Map<string, string[]>,
  ) {}

  all(flag: string): string[] {
    return this.values.get(flag) ?? [];
  }

  text(flag: string): string | undefined {
    return this.all(flag).at(-1);
  }

  required(flag: string, example: string): string {
    const text = this.text(flag);
    if (!text) throw new UsageError(`--${flag} is missing. Add it, such as --${flag} ${example}.`);
    return text;
  }

  isSet(flag: string): boolean {
    return parseYesOrNo(`--${flag}`, this.text(flag) ?? 'no');
  }

  integer(flag: string, min: number, max = Number.MAX_SAFE_INTEGER): number | undefined {
    const text = this.text(flag);
    return text === undefined ? undefined : parseNumber({ id: `--${flag}`, min, max, integer: true }, text);
  }

  /** The first choice is the default. */
  choice<Choice extends string>(flag: string, choices: readonly Choice[]): Choice {
    const text = (this.text(flag) ?? choices[0]) as Choice;
    if (!choices.includes(text)) throw new UsageError(`--${flag} cannot be "${text}": choose from ${listOf(choices)}.`);
    return text;
  }
}

export function environmentName(flag: string): string {
  return `TAPLINE_${flag.toUpperCase().replaceAll('-', '_')}`;
}

export function parseArguments(
  name: string,
  { operands, flags, fromEnvironment = [] }: Command,
  args: string[],
): Arguments {
  const options = Object.fromEntries(
    Object.entries(flags).map(([flag, { value, short }]) => [
      flag,
      { type: value ? 'string' : 'boolean', ...(short && { short }) } as const,
    ]),
  );
  const seeHelp = `See tapline ${name} --help.`;
  const values = new Map<string, string[]>();
  const given: string[] = [];
  // Strict parsing would refuse values that begin with a dash, such as --from -2h.
  const { tokens } = parseArgs({ args, options, strict: false, tokens: true });
  for (const [place, token] of tokens.entries()) {
    if (token.kind === 'positional') given.push(token.value);
    if (token.kind !== 'option') continue;
    if (/^-\.?\d/.test(args[token.index])) {
      if (tokens[place - 1]?.index !== token.index) given.push(args[token.index]);
      continue;
    }
    if (!Object.hasOwn(flags, token.name)) throw new UsageError(`${name} has no flag ${token.rawName}. ${seeHelp}`);
    const { value } = flags[token.name];
    if (value && (token.value === undefined || (!token.inlineValue && token.value.startsWith('--')))) {
      throw new UsageError(`${token.rawName} needs a value: ${token.rawName} ${value}.`);
    }
    values.set(token.name, [...(values.get(token.name) ?? []), token.value ?? 'yes']);
  }
  for (const flag of fromEnvironment) {
    const text = process.env[environmentName(flag)];
    if (text && !values.has(flag)) values.set(flag, [text]);
  }

  const missing = operands.slice(given.length).find((operand) => !operand.startsWith('['));
  if (missing) throw new UsageError(`${missing} is missing: tapline ${name} ${operands.join(' ')}. ${seeHelp}`);
  if (given.length > operands.length)
    throw new UsageError(`"${given[operands.length]}" is one argument too many. ${seeHelp}`);
  return new Arguments(given, values);
}

export function helpFor(
  name: string,
  summary: string,
  { operands, flags, fromEnvironment = [], examples = [] }: Command,
): string {
  const rows = Object.entries(flags).map(([flag, { help, value = '', short }]) => {
    const variable = fromEnvironment.includes(flag) ? ` [${environmentName(flag)}]` : '';
    return `  ${`${short ? `-${short}, ` : ''}--${flag} ${value}`.padEnd(30)}${help}${variable}`;
  });
  const parts = [
    [`${summary}.`],
    [`Usage: tapline ${[name, ...operands].join(' ')} [FLAG…]`],
    rows,
    examples.map((example) => `  tapline ${name} ${example}`),
  ];
  return parts
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
