import { LimitError, listOf, messageOf, TaplineError, UsageError } from '../../../lib/model/errors.ts';
import type {
  Binding,
  Connection,
  HardwarePlugin,
  Reading,
  ScpiLine,
  SettingValue,
} from '../../../lib/sdk/hardware.d.ts';
import { log } from '../../../lib/service/log.ts';
import { childOf, sleep } from '../../../lib/service/waiting.ts';

/** For any one call into a plugin. It is less than the settings service waits, so that its caller hears the cause. */
const CALL_MS = 15_000;
/** A reply must fit into one NATS message. */
const MAX_REPLY_CHARACTERS = 1_000_000;

export interface Surroundings {
  plugin: HardwarePlugin;
  argument: string;
  /** The settings' values, by name. */
  values: Map<string, unknown>;
  report(values: Record<string, SettingValue>): void;
  plot(readings: Reading[]): void;
  isPaused(): boolean;
}

/** One connection of a hardware plugin. Its calls run one at a time, since an instrument has one line. */
export class PluginConnection implements Connection {
  readonly argument: string;
  readonly signal: AbortSignal;
  /** What ended it, if it did not end on request. */
  failure: unknown;
  line: ScpiLine | undefined;
  private readonly ending: AbortController;
  private readonly bindings = new Map<string, Binding<SettingValue>>();
  private readonly operations = new Map<string, () => unknown>();
  private queue: Promise<unknown> = Promise.resolve();
  private disconnect: (() => unknown) | void = undefined;

  constructor(
    private readonly surroundings: Surroundings,
    parent: AbortSignal,
  ) {
    this.ending = childOf(parent);
    [this.argument, this.signal] = [surroundings.argument, this.ending.signal];
  }

  get<Value>(name: string): Value {
    return this.surroundings.values.get(this.declared(name)) as Value;
  }

  bind<Value>(name: string, binding: Binding<Value>): void {
    this.bindings.set(this.declared(name), binding as Binding<SettingValue>);
  }

  operation(name: string, run: () => unknown): void {
    this.operations.set(name, run);
  }

  report(values: Record<string, SettingValue>): void {
    for (const [name, value] of Object.entries(values)) this.surroundings.values.set(this.declared(name), value);
    this.surroundings.report(values);
  }

  plot(...readings: Reading[]): void {
    this.surroundings.plot(readings);
  }

  /** A task that throws ends the connection, which is then made again. */
  poll(milliseconds: number, task: () => unknown): void {
    const keepPolling = async (): Promise<void> => {
      for (; !this.signal.aborted; await sleep(milliseconds, this.signal))
        await this.call(() => this.signal.aborted || this.surroundings.isPaused() || task());
    };
    keepPolling().catch((error) => this.fail(error));
  }

  offerScpi(line: ScpiLine): void {
    this.line = line;
  }

  async open(): Promise<void> {
    try {
      this.disconnect = await this.call(() => this.surroundings.plugin.connect(this));
    } catch (error) {
      this.fail(error);
      throw error;
    }
  }

  async close(): Promise<void> {
    this.ending.abort();
    const { disconnect } = this;
    this.disconnect = undefined;
    if (typeof disconnect === 'function')
      await this.call(disconnect).catch((error) => log('warning', `Disconnecting failed: ${messageOf(error)}`));
  }

  /** Returns what was read back, if anything. A setting that is not bound takes any value. */
  write(name: string, value: SettingValue): Promise<SettingValue | undefined> {
    const binding = this.bindings.get(name);
    return this.call(async () => {
      await binding?.write?.(value);
      return binding?.readBack ? binding.read?.() : undefined;
    });
  }

  read(name: string): Promise<SettingValue> {
    const binding = this.bindings.get(name);
    if (!binding?.read) throw new UsageError(`${name} cannot be read from the device. Use get for its stored value.`);
    return this.call(() => binding.read!());
  }

  async operate(name: string): Promise<void> {
    if (!this.operations.has(name))
      throw new TaplineError(`Its plugin declares the operation "${name}", but did not bind it.`);
    await this.call(this.operations.get(name)!);
  }

  async scpi(text: string, isQuery: boolean): Promise<string> {
    const reply = await this.call(async () =>
      isQuery ? this.line!.query(text) : (await this.line!.command(text), ''),
    );
    if (reply.length <= MAX_REPLY_CHARACTERS) return reply;
    throw new LimitError(
      `The reply to ${text} is longer than ${MAX_REPLY_CHARACTERS} characters. Lower the resolution.`,
    );
  }

  private declared(name: string): string {
    if (this.surroundings.values.has(name)) return name;
    throw new TaplineError(
      `The plugin uses the setting "${name}", but declares only: ${listOf([...this.surroundings.values.keys()])}.`,
    );
  }

  private fail(error: unknown): void {
    if (!this.signal.aborted) this.failure = error;
    this.ending.abort();
  }

  private call<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    const result = this.queue.then(
      () =>
        new Promise<Result>((resolve, reject) => {
          const timer = setTimeout(() => {
            const error = new TaplineError(`It did not answer within ${CALL_MS / 1000} s.`);
            this.fail(error);
            reject(error);
          }, CALL_MS);
          Promise.resolve()
            .then(task)
            .then(resolve, (cause) =>
              reject(cause instanceof TaplineError ? cause : new TaplineError(messageOf(cause), { cause })),
            )
            .finally(() => clearTimeout(timer));
        }),
    );
    this.queue = result.catch(() => {});
    return result;
  }
}
