// The part of the script API that runs inside QuickJS. The build evaluates it once and keeps the memory as an image.
import type { GuestSetup } from '../protocol.ts';
import { general } from './general.ts';
import { call, setup, shared } from './link.ts';
import { commitItem, output } from './output.ts';
import { sampling } from './samplers.ts';
import { createStacking } from './stacking.ts';
import { transitions } from './transitions.ts';

const globals = globalThis as Record<string, unknown>;
const api: Record<string, unknown> = { ...general, ...sampling, ...output, ...transitions };
Object.assign(api, createStacking(api));

/** A seeded generator (mulberry32), so that a run can be repeated. */
let seed = 1;
Math.random = (): number => {
  seed = (seed + 0x6d2b79f5) | 0;
  let mixed = Math.imul(seed ^ (seed >>> 15), seed | 1);
  mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
  return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
};

/** Evaluates text among the script's own names, which need not be properties of the global object. */
let evaluate: (text: string) => unknown = eval;

/** Called first by a script that `enclosed` has put inside a function. `this.name` must still reach its variables. */
globals.__enclose = (inside: typeof evaluate, names: string[]): void => {
  delete globals.__enclose;
  evaluate = inside;
  for (const name of names) {
    try {
      const [get, set] = inside(`[${name}, () => ${name}, (__value) => ${name} = __value].slice(1)`) as [
        () => unknown,
        () => void,
      ];
      if (!(name in globals)) Object.defineProperty(globals, name, { get, set });
    } catch {
      // The script declares no such variable.
    }
  }
};

const entryPoints = new Map<string, unknown>();
function entryPoint(name: string): unknown {
  if (!entryPoints.has(name))
    entryPoints.set(name, globals[name] ?? evaluate(`typeof ${name} === 'function' ? ${name} : undefined`));
  return entryPoints.get(name);
}

type Command = ['setup', GuestSetup] | ['has', string[]] | ['run', string, unknown];

/** The host's one way in. */
function obey(): void {
  const command = call<Command>('command');
  if (command[0] === 'setup') Object.assign(setup, command[1]);
  else if (command[0] === 'has')
    call(
      'result',
      command[1].filter((name) => typeof entryPoint(name) === 'function'),
    );
  else {
    let result: unknown;
    try {
      const entry = entryPoint(command[1]);
      if (typeof entry === 'function') result = entry(command[2]);
    } finally {
      commitItem();
    }
    if (typeof result === 'string' || typeof result === 'number') call('result', result);
  }
}

delete globals.__host;
globals.ScanaStudio = api;
globals.console = { log: output.console_info_msg, warn: output.console_warning_msg, error: output.console_error_msg };
globals.__exports = { obey, shared, idle() {} };
