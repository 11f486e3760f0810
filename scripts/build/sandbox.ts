import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { deflateRawSync } from 'node:zlib';
import { build } from 'esbuild';
import {
  type ImageLayout,
  SCRIPT_HEAP_BYTES,
  SCRIPT_MEMORY_BYTES,
  SCRIPT_STACK_BYTES,
  UNWOUND_BYTES,
} from '../../lib/script/image.ts';
import { type Handle, QuickJs } from '../../lib/script/quickjs.ts';
import { confine } from '../../lib/wasm/confine.ts';
import { asyncify, speedUp } from './interpreter.ts';

const PACKAGE = 'node_modules/quickjs-wasi';

/** Every way of calling a function in which a script may wait for data. */
const WAYS_TO_WAIT = `(function () {
  function wait() { __host(); return 0; }
  wait(); new wait(); wait.call(); wait.apply(null, []); wait.bind()(); wait(...[]); new wait(...[]);
  Reflect.apply(wait, null, []); eval('wait()'); (0, eval)('__host()'); new (class extends wait {})();
  for (const name of ['forEach', 'map', 'filter', 'some', 'every', 'find', 'findIndex', 'flatMap']) [1][name](wait);
  [1].reduce(wait, 0); [1].reduceRight(wait, 0); Array.from([1], wait); Array.from({ length: 1 }, wait);
  new Map([[1, 1]]).forEach(wait); new Set([1]).forEach(wait);
  function* generator() { wait(); }
  for (const _ of generator()); generator().next(); [...generator()];
})`;

function start(wasm: Uint8Array<ArrayBuffer>, onHostCall: (vm: QuickJs) => void): QuickJs {
  const vm: QuickJs = new QuickJs(new WebAssembly.Module(wasm), () => (onHostCall(vm), vm.exports.qjs_get_undefined()));
  const { exports } = vm;
  vm.fuel = 2 ** 30;
  exports._initialize();
  exports.qjs_init();
  vm.withText('__host', (name, length) =>
    exports.qjs_set_prop_string(exports.qjs_get_global(), name, exports.qjs_new_host_function(name, length, 1)),
  );
  return vm;
}

function checked(vm: QuickJs, value: Handle): Handle {
  if (vm.exports.qjs_is_exception(value)) throw new Error(vm.textOf(vm.exports.qjs_get_exception(), vm.allocate(4)));
  return value;
}

/** The binary has no names, so the functions that lie on the way to a host call are found by making such calls. */
function findSuspendable(wasm: Uint8Array<ArrayBuffer>): number[] {
  const indexes = new Set<number>();
  const vm = start(wasm, (running) => running.callers().forEach((index) => indexes.add(index)));
  checked(
    vm,
    vm.exports.qjs_call(checked(vm, vm.evaluate(WAYS_TO_WAIT, 'probe')), vm.exports.qjs_get_undefined(), 0, 0),
  );
  return [...indexes];
}

async function makeImage(
  wasm: Uint8Array<ArrayBuffer>,
  suspendable: number[],
): Promise<{ layout: ImageLayout; memory: Uint8Array }> {
  const guest = await build({
    entryPoints: ['lib/script/guest/main.ts'],
    bundle: true,
    format: 'iife',
    target: 'es2022',
    write: false,
  });
  const vm = start(wasm, () => {});
  const { exports } = vm;
  checked(vm, vm.evaluate(guest.outputFiles[0].text, 'tapline'));
  const handed = vm.property(exports.qjs_get_global(), '__exports');
  const scratch = vm.allocate(4);
  const layout: ImageLayout = {
    obey: vm.property(handed, 'obey'),
    idle: vm.property(handed, 'idle'),
    undefinedValue: exports.qjs_get_undefined(),
    mailbox: exports.qjs_get_array_buffer(vm.property(handed, 'shared'), scratch),
    scratch,
    unwound: vm.allocate(UNWOUND_BYTES),
    suspendable,
  };
  if (layout.mailbox % 8 !== 0) throw new Error('The mailbox is not aligned for doubles.');
  checked(vm, vm.evaluate('delete globalThis.__exports', 'tapline'));
  exports.qjs_run_gc();
  exports.qjs_set_memory_limit(SCRIPT_HEAP_BYTES);
  exports.qjs_set_max_stack_size(SCRIPT_STACK_BYTES);
  return { layout, memory: vm.bytes };
}

function confineInterpreter(wasm: Uint8Array): Uint8Array<ArrayBuffer> {
  return confine(wasm, SCRIPT_MEMORY_BYTES, { metersCalls: false });
}

/** Two builds of one interpreter, which share a memory layout and so one image. */
export async function buildSandbox(): Promise<void> {
  const original = speedUp(readFileSync(`${PACKAGE}/quickjs.wasm`));
  const plain = confineInterpreter(original);
  const suspendable = findSuspendable(plain);
  const { layout, memory } = await makeImage(plain, suspendable);
  mkdirSync('dist/wasm', { recursive: true });
  writeFileSync('dist/wasm/quickjs.wasm', plain);
  writeFileSync('dist/wasm/quickjs-suspendable.wasm', confineInterpreter(asyncify(original, suspendable)));
  writeFileSync('dist/wasm/sandbox.json', JSON.stringify(layout));
  writeFileSync('dist/wasm/sandbox.image', deflateRawSync(memory));
  copyFileSync(`${PACKAGE}/LICENSE`, 'dist/wasm/quickjs-wasi.LICENSE');
}
