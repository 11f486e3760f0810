// Rewrites the packaged QuickJS binary.
import binaryen from 'binaryen';

/** Sizes in Binaryen's expressions. More gains nothing, and slows the build and V8's compiler. */
const INLINED_SIZE = 24;
const INLINED_LEAF_SIZE = 90;

function readModule(wasm: Uint8Array): binaryen.Module {
  const module = binaryen.readBinary(wasm);
  const { MutableGlobals, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, SIMD128 } = binaryen.Features;
  module.setFeatures(MutableGlobals | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | SIMD128);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  return module;
}

/** The package is built for size, and V8 does not inline, so even finding a property or dropping a value is a call. */
export function speedUp(wasm: Uint8Array): Uint8Array {
  const module = readModule(withoutTracing(wasm));
  splitFreeValue(module);
  binaryen.setAlwaysInlineMaxSize(INLINED_SIZE);
  binaryen.setOneCallerInlineMaxSize(INLINED_SIZE);
  binaryen.setFlexibleInlineMaxSize(INLINED_LEAF_SIZE);
  binaryen.setAllowInliningFunctionsWithLoops(true);
  module.runPasses(['inlining-optimizing']);
  copyShortRunsInline(module);
  return module.emitBinary();
}

/** Moves `size` to twice `size` bytes as a head and a tail. Both are read first, so the two places may overlap. */
const copyEnds = (size: number, type: string, load = 'load', store = 'store'): string => {
  const tailOf = (place: string): string =>
    `(i32.add (local.get ${place}) (i32.sub (local.get $n) (i32.const ${size})))`;
  return `(if (i32.ge_u (local.get $n) (i32.const ${size})) (then
    ${tailOf('$to')} (${type}.${load} ${tailOf('$from')})
    (${type}.${store} (local.get $to) (${type}.${load} (local.get $from)))
    (${type}.${store}) (return)))`;
};

const BULK_OPERATIONS = `(module (memory $0 1)
  (func $__memory_copy (param $to i32) (param $from i32) (param $n i32)
    (if (i32.gt_u (local.get $n) (i32.const 32))
      (then (memory.copy (local.get $to) (local.get $from) (local.get $n)) (return)))
    ${copyEnds(16, 'v128')} ${copyEnds(8, 'i64')} ${copyEnds(4, 'i32')}
    ${copyEnds(2, 'i32', 'load16_u', 'store16')} ${copyEnds(1, 'i32', 'load8_u', 'store8')})
  (func $__memory_fill (param $to i32) (param $byte i32) (param $n i32)
    (memory.fill (local.get $to) (local.get $byte) (local.get $n))))`;

/** For `memory.copy`, V8 calls out to C++, which takes far longer than moving the few bytes of most strings. */
function copyShortRunsInline(module: binaryen.Module): void {
  const features = module.getFeatures();
  module.runPasses(['llvm-memory-copy-fill-lowering']);
  module.setFeatures(features);
  const replacements = binaryen.parseText(BULK_OPERATIONS);
  for (let index = 0; index < replacements.getNumFunctions(); index++) {
    const { name, params, results, vars, body } = binaryen.getFunctionInfo(replacements.getFunctionByIndex(index));
    module.removeFunction(name);
    module.addFunction(name, params, results, vars, module.copyExpression(body));
  }
}

/** `i32.load`, `i32.load8_u offset=761`, `i32.const 128`, `i32.and`, `if`; and the same with `drop`, `nop`s and a 0. */
const TRACE_TEST = { found: '2802002d00f9054180017104', replaced: '1a0101010101010101410004', sites: 220 };

/** Before every instruction the interpreter asks whether to print it, which nothing here turns on. */
function withoutTracing(wasm: Uint8Array): Uint8Array {
  const [bytes, found] = [Buffer.from(wasm), Buffer.from(TRACE_TEST.found, 'hex')];
  let sites = 0;
  for (let at = 0; (at = bytes.indexOf(found, at)) >= 0; sites++) bytes.write(TRACE_TEST.replaced, at, 'hex');
  if (sites !== TRACE_TEST.sites) throw new Error('QuickJS traces in a new way. Update withoutTracing.');
  return bytes;
}

/** A value whose bits lie below this has no reference count. The count of any other lies 4 bytes before its object. */
const FIRST_COUNTED = -38654705664n;

/** Gives `JS_FreeValue` a body that is small enough to inline, and calls out only to drop a last reference. */
function splitFreeValue(module: binaryen.Module): void {
  const textOf = (name: string): string => binaryen.emitText(binaryen.getFunctionInfo(module.getFunction(name)).body);
  const calleeOf = (name: string): string => /\(call \$(\S+)/.exec(textOf(name))![1];
  const freeValue = calleeOf(binaryen.getExportInfo(module.getExport('qjs_free_value')).value);
  if (!textOf(calleeOf(freeValue)).includes(`(i64.const ${FIRST_COUNTED})`))
    throw new Error('QuickJS frees values in a new way. Update splitFreeValue.');

  const { i32, i64, local } = module;
  const { params, results, body } = binaryen.getFunctionInfo(module.getFunction(freeValue));
  const value = (): number => local.get(1, binaryen.i64);
  const [address, count] = [2, 3];
  const isShared = i32.gt_s(
    local.tee(
      count,
      i32.load(0, 4, local.tee(address, i32.sub(i32.wrap(value()), i32.const(4)), binaryen.i32)),
      binaryen.i32,
    ),
    i32.const(1),
  );
  const release = i32.store(
    0,
    4,
    local.get(address, binaryen.i32),
    i32.sub(local.get(count, binaryen.i32), i32.const(1)),
  );
  module.removeFunction(freeValue);
  module.addFunction(
    freeValue,
    params,
    results,
    [binaryen.i32, binaryen.i32],
    module.if(i64.ge_u(value(), i64.const(FIRST_COUNTED)), module.if(isShared, release, body)),
  );
}

/** Asyncify on those functions alone takes seconds instead of a minute, and slows the interpreter less. */
export function asyncify(wasm: Uint8Array, indexes: number[]): Uint8Array {
  const module = readModule(wasm);
  const names = indexes.map((index) => binaryen.getFunctionInfo(module.getFunctionByIndex(index)).name);
  binaryen.setPassArgument('asyncify-imports', 'env.host_call');
  binaryen.setPassArgument('asyncify-onlylist', names.join());
  module.runPasses(['asyncify']);
  return module.emitBinary();
}
