import { setFlagsFromString } from 'node:v8';
import { isMainThread } from 'node:worker_threads';
import { builtWasm } from '../wasm/assets.ts';

const entered = new Set<WebAssembly.Module>();
let expectsLongRun = false;

/** Only the suspendable interpreter can wait for data or be saved; the other is half as fast again. */
export function interpreter(isSuspendable: boolean): WebAssembly.Module {
  return builtWasm(isSuspendable ? 'quickjs-suspendable.wasm' : 'quickjs.wasm');
}

/** Has the interpreter start a fifth of a second later, and be nearly twice as fast in one long call. */
export function expectLongRun(): void {
  expectsLongRun = true;
}

/**
 * Starts an interpreter and then parses a script in it. V8 compiles each function at its first call, so flags that
 * are set meanwhile steer how.
 */
export function enter(module: WebAssembly.Module, start: () => void, parse: () => void): void {
  const isFirst = isMainThread && !entered.has(module);
  entered.add(module);
  const both = (): void => {
    start();
    parse();
  };
  if (!isFirst) return both();
  // V8 takes a large function for hot at once, and a short run would wait at exit for code that it never needed.
  if (!expectsLongRun) return withFlag('--wasm-tiering-budget=16', '--wasm-tiering-budget=1800000', both);
  // V8 cannot swap the code of a running function, and a script's main loop is one call of the interpreter's.
  const atOnce = '--no-liftoff --no-wasm-loop-unrolling --no-wasm-loop-peeling';
  withFlag(atOnce, '--liftoff', start);
  parse();
}

function withFlag(flag: string, restored: string, run: () => void): void {
  setFlagsFromString(flag);
  try {
    run();
  } finally {
    setFlagsFromString(restored);
  }
}
