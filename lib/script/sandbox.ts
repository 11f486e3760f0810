import { FUEL } from '../decode/decoder.ts';
import { LimitError, TaplineError } from '../model/errors.ts';
import { isStackOverflow, isTrap, type Snapshot } from '../wasm/confined-instance.ts';
import { loadImage, SCRIPT_HEAP_BYTES, UNWOUND_BYTES } from './image.ts';
import { enter, interpreter } from './interpreter.ts';
import { type GuestSetup, MAILBOX_NUMBERS, Op, WINDOW } from './protocol.ts';
import { type Handle, OutOfMemoryError, QuickJs } from './quickjs.ts';
import { enclosed, type Script } from './source.ts';

/** A handler returns this to suspend the script. The same request is made again when it is resumed. */
export const WAIT = Symbol('wait');

/** Functions that the guest calls by name. Their arguments come from a script, and may be anything that JSON holds. */
export type Calls = Record<string, (...parameters: unknown[]) => unknown>;

/** The script threw. Unlike after a limit, its sandbox can still be used. */
export class ScriptException extends TaplineError {}

export interface SandboxHost {
  calls: Calls;
  /** Answers the hot operations, through the mailbox. */
  operate(op: Op, box: Float64Array, text: string | undefined): string | void | typeof WAIT;
  /** Finds a script that this one loads. */
  findScript(name: string): Script;
}

export interface SavedSandbox {
  snapshot: Snapshot;
  isSuspended: boolean;
}

/** One script in a global scope of its own, under limits on its work, memory and stack. */
export class Sandbox {
  isSuspended = false;
  private readonly vm: QuickJs;
  private readonly layout = loadImage().layout;
  private mailbox: Float64Array = new Float64Array(0);
  private command: unknown;
  private result: unknown;
  private isRewinding = false;
  private isInEntryPoint = false;

  constructor(
    private readonly script: Script,
    private readonly host: SandboxHost,
    private readonly isSuspendable = false,
  ) {
    this.vm = new QuickJs(interpreter(isSuspendable), (argument) => this.onHostCall(argument));
  }

  /** The mailbox, with the transition window after it. */
  get box(): Float64Array {
    if (this.mailbox.length === 0)
      this.mailbox = new Float64Array(this.vm.memory.buffer, this.layout.mailbox, MAILBOX_NUMBERS + WINDOW);
    return this.mailbox;
  }

  /** Whether the script could be suspended in the request that it is making now. */
  get canWait(): boolean {
    return this.isInEntryPoint;
  }

  /** Runs the script's top level. */
  load(setup: GuestSetup): void {
    this.vm.loadMemory(loadImage().memory);
    enter(
      interpreter(this.isSuspendable),
      () => this.guarded(() => this.vm.exports.qjs_call(this.layout.idle, this.layout.undefinedValue, 0, 0)),
      () => {
        this.obey(['setup', setup]);
        this.guarded(() => this.vm.evaluate(enclosed(this.script.source), this.script.name));
      },
    );
  }

  restore({ snapshot, isSuspended }: SavedSandbox): void {
    this.vm.restore(snapshot, loadImage().memory);
    this.isSuspended = isSuspended;
  }

  save(): SavedSandbox {
    return { snapshot: this.vm.save(loadImage().memory), isSuspended: this.isSuspended };
  }

  /** Those of the entry points that the script defines. */
  defined<Name extends string>(...names: Name[]): Name[] {
    return this.obey(['has', names]) as Name[];
  }

  /** Calls an entry point, if it is defined, until it returns or waits. Only text and numbers come back. */
  run(name: string, argument?: unknown): unknown {
    return this.obey(['run', name, argument]);
  }

  resume(): void {
    this.isSuspended = false;
    this.isRewinding = true;
    this.vm.exports.asyncify_start_rewind(this.layout.unwound);
    this.obey(undefined);
  }

  /** The script has advanced through its input, and gets a new allowance of work. */
  refuel(extra = 0): void {
    this.vm.fuel = FUEL + extra;
  }

  private obey(command: unknown): unknown {
    const { obey, undefinedValue } = this.layout;
    [this.command, this.result, this.isInEntryPoint] = [command, undefined, true];
    this.guarded(() => this.vm.exports.qjs_call(obey, undefinedValue, 0, 0));
    this.isInEntryPoint = false;
    return this.result;
  }

  private guarded(call: () => Handle): void {
    const { exports } = this.vm;
    this.refuel();
    try {
      const value = call();
      if (this.isSuspended) return exports.asyncify_stop_unwind();
      if (value === 0) throw new OutOfMemoryError();
      if (exports.qjs_is_exception(value)) throw this.exception();
      exports.qjs_free_value(value);
    } catch (error) {
      throw this.explain(error);
    }
  }

  private explain(error: unknown): unknown {
    const limit = (what: string): Error => new LimitError(`${this.script.name} passed the ${what}`);
    if (error instanceof OutOfMemoryError)
      return limit(`memory limit of ${SCRIPT_HEAP_BYTES >> 20} MB. Look for a list that only grows.`);
    if (isStackOverflow(error)) return limit('stack limit. Look for endless recursion.');
    if (!isTrap(error)) return error;
    if (this.vm.fuel < 0)
      return limit('work limit: it ran for too long without getting further in the signal. Look for an endless loop.');
    return new TaplineError(`${this.script.name} crashed its interpreter, perhaps at the memory or stack limit.`, {
      cause: error,
    });
  }

  /** The pending exception, as `file:line: message`. */
  private exception(): Error {
    const { vm, layout } = this;
    // The heap may be full, and describing the error needs some of it.
    vm.exports.qjs_set_memory_limit(SCRIPT_HEAP_BYTES + (8 << 20));
    const thrown = vm.exports.qjs_get_exception();
    const message = vm.textOf(thrown, layout.scratch) ?? 'it threw a value that is not text';
    if (message === 'InternalError: out of memory' || (message === 'null' && vm.bytes.length > SCRIPT_HEAP_BYTES / 2))
      return new OutOfMemoryError();
    const stack = vm.exports.qjs_is_error(thrown) ? vm.textOf(vm.property(thrown, 'stack'), layout.scratch) : '';
    const place =
      /(?:\(|at )([^\n(][^\n]*?\.js:\d+)/i.exec(stack?.replace(/^(\s*at )[^\n(]*\((?=.*\)$)/gm, '$1') ?? '')?.[1] ??
      this.script.name;
    return new ScriptException(`${place}: ${message.slice(0, 500).replace(/\s+/g, ' ')}`);
  }

  private onHostCall(argument: Handle | undefined): Handle {
    const { vm } = this;
    if (this.isRewinding) vm.exports.asyncify_stop_rewind();
    this.isRewinding = false;
    let text: string | undefined;
    if (argument !== undefined && vm.exports.qjs_is_string(argument)) {
      text = vm.textOf(argument, this.layout.scratch);
      if (text === undefined) throw new OutOfMemoryError();
    }
    const op = this.box[0] as Op;
    if (op === Op.Load) return this.loadOther(this.host.findScript(text!), this.box[1] === 1);
    const answer =
      op === Op.Call ? JSON.stringify(this.call(parseRequest(text))) : this.host.operate(op, this.box, text);
    if (answer === WAIT) return this.suspend();
    // The host's side of a call is work too, though the meter does not see it.
    vm.fuel -= 50 + ((text?.length ?? 0) >> 2);
    const handle =
      answer === undefined ? vm.exports.qjs_get_undefined() : vm.withText(answer, vm.exports.qjs_new_string);
    if (handle === 0) throw new OutOfMemoryError();
    return handle;
  }

  private call([name, ...parameters]: unknown[]): unknown {
    if (name === 'command') return this.command;
    if (name === 'result') return void (this.result = parameters[0]);
    // A call that means nothing in this kind of run, such as drawing a form while decoding, is ignored.
    return Object.hasOwn(this.host.calls, String(name)) ? this.host.calls[String(name)](...parameters) : undefined;
  }

  /** The wrapper shares the script's first line, so that line numbers stay true. */
  private loadOther({ name, source }: Script, isInline: boolean): Handle {
    const wrapped = `(function(__scope){with(__scope)return function(ScanaStudio){${source}\n;return function(__name){return eval(__name)}}})`;
    return this.vm.evaluate(isInline ? source : wrapped, name);
  }

  private suspend(): Handle {
    const { unwound, suspendable } = this.layout;
    if (!this.isSuspendable || !this.vm.callers().every((index) => suspendable.includes(index))) {
      throw new TaplineError(
        `${this.script.name} waited for data inside a getter, a sort or a loaded file's top level. Read the signal outside of those.`,
      );
    }
    this.vm.bytes.writeUInt32LE(unwound + 8, unwound);
    this.vm.bytes.writeUInt32LE(unwound + UNWOUND_BYTES, unwound + 4);
    this.vm.exports.asyncify_start_unwind(unwound);
    this.isSuspended = true;
    return 0;
  }
}

/** The guest always sends a JSON array, unless its script has tampered with how arrays are written. */
export function parseRequest(text: string | undefined): unknown[] {
  const request: unknown = JSON.parse(text ?? 'null');
  if (Array.isArray(request)) return request;
  throw new TaplineError('the script has changed how JSON is written (toJSON), which its calls to the host rely on.');
}
