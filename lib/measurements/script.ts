// The objects that a measurement's own code gets. They do no I/O, so that a test can stand in for the stack.
import { setTimeout } from 'node:timers/promises';
import { TaplineError } from '../model/errors.ts';
import type { SettingValue } from '../sdk/hardware.d.ts';
import type { FeedOptions, Instrument, Item, Point, Run, Tools, Values } from '../sdk/measurement.d.ts';
import { dataFileOn, type DataSink } from './data-file.ts';
import { captionsOf, Dialog, textOf } from './dialog.ts';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface FeedChoice {
  /** DEVICE/DECODER/TITLE for points; DEVICE or DEVICE/DECODER for the others. */
  source: string;
  kind: 'point' | Item['kind'];
}

/** What a script asks of the stack. */
export interface Requests {
  get(path: string): { value: SettingValue; unit: string };
  read(path: string): SettingValue;
  set(path: string, value: SettingValue): SettingValue;
  /** Gives the instrument's command strings. */
  lease(device: string): Record<string, string>;
  scpi(device: string, text: string, isQuery: boolean): string;
  openFeed(choice: FeedChoice): number;
  /** Waits for at least one. None means that there are no more. */
  readFeed(feed: number): (Point | Item)[];
  closeFeed(feed: number): void;
}

export interface ScriptHost extends DataSink {
  call<Name extends keyof Requests>(
    name: Name,
    ...values: Parameters<Requests[Name]>
  ): Promise<ReturnType<Requests[Name]>>;
  /** The dialog has changed. */
  show(): void;
}

export class Script {
  readonly dialog = new Dialog();
  readonly tools: Tools;
  readonly run: Run;
  private readonly cancelling = new AbortController();
  private answer?: (button: string) => void;
  private questions = 0;

  /** `settings` is kept current by the caller. */
  constructor(
    private readonly name: string,
    settings: Values,
    private readonly host: ScriptHost,
  ) {
    const pathOf = (path: string): string => (path.includes('/') ? path : `mm/${this.name}/${path}`);
    // Reads and writes go on after a cancel, so that a `finally` can put things back.
    this.tools = {
      settings,
      signal: this.cancelling.signal,
      get: async (path) => (await host.call('get', pathOf(path))).value as never,
      unitOf: async (path) => (await host.call('get', pathOf(path))).unit,
      read: async (path) => (await host.call('read', pathOf(path))) as never,
      async set(path, value) {
        const taken = await host.call('set', pathOf(path), value);
        if (Object.hasOwn(settings, path)) settings[path] = taken;
        return taken as never;
      },
      sleep: (seconds) => this.sleep(seconds),
      instrument: (device) => this.instrument(device),
      channel: (source, options) => this.feed({ source, kind: 'point' }, options),
      items: (source, options) => this.feed({ source, kind: options?.kind ?? 'packet' }, options),
    };
    this.run = {
      ...this.tools,
      file: dataFileOn(host),
      progress: (progress) => (this.dialog.take(progress), host.show()),
      ask: (message, buttons = ['OK']) => this.ask(message, buttons),
    };
  }

  cancel(): void {
    this.cancelling.abort();
  }

  /** A question that has been answered already, as from another browser, takes no second answer. */
  async press(button: string, questionId?: number): Promise<void> {
    const { display, handlers } = this.dialog;
    const { id, buttons = [] } = display.question ?? {};
    if (questionId === undefined && Object.hasOwn(handlers, button)) await handlers[button]();
    else if (questionId === id && buttons.includes(button)) this.answer!(button);
    else throw new TaplineError(`The run does not offer "${button}" now.`);
  }

  private async sleep(seconds: number): Promise<void> {
    const { signal } = this.cancelling;
    if (typeof seconds !== 'number' || Number.isNaN(seconds))
      throw new TaplineError(`sleep takes seconds, not ${seconds}.`);
    const until = performance.now() + 1000 * seconds;
    // A timer may fire a little early.
    do await setTimeout(Math.min(LONGEST_TIMER_MS, Math.max(0, until - performance.now())), undefined, { signal });
    while (performance.now() < until);
  }

  private async ask(message: string, buttons: string[]): Promise<string> {
    const { display } = this.dialog;
    if (display.question || buttons.length === 0)
      throw new TaplineError('Ask one question at a time, with at least one button.');
    display.question = { id: ++this.questions, message: textOf(message), buttons: captionsOf(buttons) };
    this.host.show();
    try {
      return await this.unlessCancelled(new Promise<string>((resolve) => (this.answer = resolve)));
    } finally {
      delete display.question;
      this.host.show();
    }
  }

  private async instrument(device: string): Promise<Instrument> {
    const { host } = this;
    const query = (text: string): Promise<string> => host.call('scpi', device, text, true);
    return {
      commands: await this.unlessCancelled(host.call('lease', device)),
      query,
      command: async (text) => void (await host.call('scpi', device, text, false)),
      async numbers(text) {
        const reply = await query(text);
        const numbers = reply.split(',').map(parseFloat);
        if (numbers.every(Number.isFinite)) return numbers;
        throw new TaplineError(`${device} answered ${text} with "${reply.slice(0, 60)}", not with numbers.`);
      },
    };
  }

  private async *feed<Each>(choice: FeedChoice, { timeoutSeconds }: FeedOptions = {}): AsyncGenerator<Each> {
    const feed = await this.host.call('openFeed', choice);
    const silence = timeoutSeconds === undefined ? undefined : { seconds: timeoutSeconds, of: choice.source };
    try {
      for (let batch; (batch = await this.unlessCancelled(this.host.call('readFeed', feed), silence)).length > 0;)
        yield* batch as Each[];
    } finally {
      await this.host.call('closeFeed', feed);
    }
  }

  private unlessCancelled<Result>(task: Promise<Result>, silence?: { seconds: number; of: string }): Promise<Result> {
    const [{ signal }, over] = [this.cancelling, new AbortController()];
    return new Promise<Result>((resolve, reject) => {
      task.then(resolve, reject);
      signal.throwIfAborted();
      signal.addEventListener('abort', () => reject(signal.reason), { signal: over.signal });
      if (silence)
        setTimeout(Math.min(LONGEST_TIMER_MS, 1000 * silence.seconds), undefined, over).then(
          () =>
            reject(
              new TaplineError(
                `Nothing came from ${silence.of} for ${silence.seconds} s. Check its name, and that its device runs.`,
              ),
            ),
          () => {},
        );
    }).finally(() => over.abort());
  }
}
