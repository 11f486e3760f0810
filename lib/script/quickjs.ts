import { ConfinedInstance } from '../wasm/confined-instance.ts';

/** The address of a boxed QuickJS value. */
export type Handle = number;

/** The part of quickjs-wasi's C interface that is used here, and what Binaryen's Asyncify adds to it. */
export interface QuickJsExports {
  _initialize(): void;
  wasm_malloc(size: number): number;
  wasm_free(address: number): void;
  qjs_init(): number;
  qjs_set_memory_limit(bytes: number): void;
  qjs_set_max_stack_size(bytes: number): void;
  qjs_run_gc(): void;
  qjs_eval(code: number, length: number, fileName: number, flags: number): Handle;
  qjs_call(callee: Handle, self: Handle, argumentCount: number, argumentsAt: number): Handle;
  qjs_new_host_function(name: number, length: number, argumentCount: number): Handle;
  qjs_new_string(text: number, length: number): Handle;
  qjs_get_undefined(): Handle;
  qjs_get_global(): Handle;
  qjs_get_exception(): Handle;
  qjs_get_prop_string(object: Handle, name: number): Handle;
  qjs_set_prop_string(object: Handle, name: number, value: Handle): number;
  qjs_get_string_len(value: Handle, lengthAt: number): number;
  qjs_get_array_buffer(value: Handle, lengthAt: number): number;
  qjs_is_exception(value: Handle): number;
  qjs_is_string(value: Handle): number;
  qjs_is_error(value: Handle): number;
  qjs_free_cstring(text: number): void;
  qjs_free_value(value: Handle): void;
  asyncify_start_unwind(stack: number): void;
  asyncify_stop_unwind(): void;
  asyncify_start_rewind(stack: number): void;
  asyncify_stop_rewind(): void;
}

export class OutOfMemoryError extends Error {}

/**
 * A QuickJS interpreter with one host function and nothing else: its clock stands at 0, and it has no files, no
 * modules and no entropy. The package's own wrapper is not used, since it can neither suspend nor start synchronously.
 */
export class QuickJs extends ConfinedInstance<QuickJsExports> {
  private view: Buffer = Buffer.alloc(0);

  /** `onHostCall` gets the call's first argument, if any, and returns a new handle. */
  constructor(module: WebAssembly.Module, onHostCall: (argument: Handle | undefined) => Handle) {
    const zero = (): number => 0;
    const unsupported = (): number => 52;
    const fillWithZeros = (at: number, length: number): number => (this.bytes.fill(0, at, at + length), 0);
    super(module, {
      env: {
        host_call: (_name: number, _length: number, _self: Handle, count: number, argumentsAt: number) =>
          onHostCall(count > 0 ? this.bytes.readUInt32LE(argumentsAt) : undefined),
        host_get_timezone_offset: zero,
        host_interrupt: zero,
        host_promise_rejection: zero,
        host_module_normalize: zero,
        host_module_load: zero,
      },
      wasi_snapshot_preview1: {
        clock_time_get: (_clock: number, _precision: bigint, at: number) => fillWithZeros(at, 8),
        random_get: fillWithZeros,
        fd_close: unsupported,
        fd_fdstat_get: unsupported,
        fd_seek: unsupported,
        fd_write: unsupported,
      },
    });
  }

  /** The whole memory. Growing it detaches the old view, which then has no length. */
  get bytes(): Buffer {
    return this.view.length > 0 ? this.view : (this.view = Buffer.from(this.memory.buffer));
  }

  /** Lends `use` a NUL-terminated copy of the text. */
  withText<Result>(text: string, use: (at: number, length: number) => Result): Result {
    const length = Buffer.byteLength(text);
    const at = this.allocate(length + 1);
    this.bytes[at + this.bytes.write(text, at, length)] = 0;
    const result = use(at, length);
    this.exports.wasm_free(at);
    return result;
  }

  /** During a host call, the indexes of the interpreter's functions that led to it. */
  callers(): number[] {
    const { prepareStackTrace, stackTraceLimit } = Error;
    Error.stackTraceLimit = Infinity;
    Error.prepareStackTrace = (_, frames) => frames;
    const frames = new Error().stack as unknown as NodeJS.CallSite[];
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
    const isWasm = frames.map((frame) => frame.getFileName()?.startsWith('wasm:') === true);
    const first = isWasm.indexOf(true);
    return frames
      .slice(first, isWasm.indexOf(false, first))
      .map((frame) => Number(/wasm-function\[(\d+)\]/.exec(String(frame))?.[1]));
  }

  allocate(size: number): number {
    const at = this.exports.wasm_malloc(size);
    if (at === 0) throw new OutOfMemoryError();
    return at;
  }

  evaluate(source: string, fileName: string): Handle {
    return this.withText(fileName, (name) =>
      this.withText(source, (code, length) => this.exports.qjs_eval(code, length, name, 0)),
    );
  }

  property(object: Handle, name: string): Handle {
    return this.withText(name, (at) => this.exports.qjs_get_prop_string(object, at));
  }

  /** A value as text; undefined if it cannot be made text. `scratch` is the address of four free bytes. */
  textOf(value: Handle, scratch: number): string | undefined {
    const at = this.exports.qjs_get_string_len(value, scratch);
    if (at === 0) return undefined;
    const text = this.bytes.toString('utf8', at, at + this.bytes.readUInt32LE(scratch));
    this.exports.qjs_free_cstring(at);
    return text;
  }
}
