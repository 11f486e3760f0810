import binaryen from 'binaryen';
import { decode, setUp, signalOf } from '../../../test/support/signals.ts';

const signal = signalOf(1000, ['IN'], (wires) => [0, 1, 0, 1].forEach((level) => wires.hold(0, level, 10)));
const MANIFEST = {
  version: 1,
  title: 'Test',
  description: '',
  form: [{ kind: 'channel', id: 'in', caption: 'In' }],
  outputs: [{ kind: 'point', title: 'Edges', unit: '' }],
};
/** Emits a point at `known`, whose value is the number of changes so far. */
const COUNT = `(global.set $edges (i32.add (global.get $edges) (local.get $count)))
  (f64.store (i32.const 0) (f64.const 4)) (f64.store (i32.const 16) (local.get $known))
  (f64.store (i32.const 24) (f64.convert_i32_s (global.get $edges))) (call $emit (i32.const 0) (i32.const 4))`;

function kernel(push, { imports = '', manifest = MANIFEST } = {}) {
  const wasm = binaryen.parseText(`(module (import "tapline" "emit" (func $emit (param i32 i32))) ${imports}
    (memory (export "memory") 1) (global $edges (mut i32) (i32.const 0))
    (func (export "input") (result i32) (i32.const 1024)) (func (export "start") (param f64 f64 i32))
    (func $push (export "push") (param $count i32) (param $known f64) ${push}))`);
  return {
    module: {
      entry: 'k.wasm',
      files: new Map([
        ['k.wasm', wasm.emitBinary()],
        ['k.json', Buffer.from(JSON.stringify(manifest))],
      ]),
    },
  };
}

test("a user's kernel runs, and its globals survive a checkpoint", async () => {
  const records = await decode('k.wasm', signal, { ...kernel(COUNT), blockSamples: 20, restores: true });
  expect(records).toMatchObject([
    { sample: 20, value: 1 },
    { sample: 40, value: 3 },
  ]);
});

test.each([
  ['loops', '(loop $again (br $again))', /work limit/],
  ['recurses', '(call $push (i32.const 0) (f64.const 0))', /stack limit/],
  [
    'eats memory',
    '(loop $again (br_if $again (i32.ge_s (memory.grow (i32.const 64)) (i32.const 0)))) (unreachable)',
    /memory limit is 128 MB/,
  ],
  ['floods', `(loop $again ${COUNT} (br $again))`, /output limit/],
  ['points outside its memory', '(call $emit (i32.const 65536) (i32.const 4))', /outside its memory/],
  ['emits nonsense', '(call $emit (i32.const 512) (i32.const 4))', /a length or an output that does not exist/],
])('one that %s is stopped, and keeps its earlier records', async (_, misdeed, message) => {
  const records = await decode('k.wasm', signal, kernel(`(if (local.get $count) (then ${COUNT})) ${misdeed}`));
  expect(records[0]).toMatchObject({ kind: 'point', value: 3 });
  expect(records.at(-1)).toMatchObject({ level: 'error', message: expect.stringMatching(message) });
});

test.each([
  [{ imports: '(import "wasi_snapshot_preview1" "path_open" (func))' }, /imports wasi_snapshot_preview1.path_open/],
  [{ manifest: { ...MANIFEST, outputs: [{ kind: 'point' }] } }, /k.json.*outputs\[0\] needs "title"/],
])('refusal %#', (options, message) =>
  expect(setUp('k.wasm', signal, kernel(COUNT, options))).rejects.toThrow(message),
);
