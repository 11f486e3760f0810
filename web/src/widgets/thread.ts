import type { Calls, Reply, Request } from './protocol.ts';

/** Counted in ticks of the page's own timer, so that a tab that was asleep does not blame its widgets. */
const TICK_MS = 500;
const TICKS = { toLoad: 60, toAnswer: 12 };

type Write = Extract<Reply, { write: unknown }>['write'];

/** The page's end of a widget's worker. One that stops answering is ended, and every call then fails. */
export class WidgetThread {
  onWrite = (_: Write): void => {};
  private readonly waiting = new Map<
    number,
    { resolve(result: never): void; reject(error: Error): void; method: string }
  >();
  private readonly watchdog = setInterval(() => this.watch(), TICK_MS);
  private silentTicks = 0;
  private lastId = 0;
  private ending?: Error;

  constructor(private readonly worker: Worker) {
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ('write' in data) return this.onWrite(data.write);
      const call = this.waiting.get(data.id);
      this.waiting.delete(data.id);
      this.silentTicks = 0;
      if (data.error === undefined) call?.resolve(data.result as never);
      else call?.reject(new Error(data.error));
    };
    worker.onerror = (event) => (event.preventDefault(), this.end(event.message || 'Its code could not be loaded.'));
  }

  call<Method extends keyof Calls>(
    method: Method,
    ...values: Parameters<Calls[Method]>
  ): Promise<Awaited<ReturnType<Calls[Method]>>> {
    return new Promise((resolve, reject) => {
      if (this.ending) return reject(this.ending);
      this.waiting.set(++this.lastId, { resolve, reject, method });
      const moved = (values as unknown[]).filter((value) => value instanceof OffscreenCanvas);
      this.worker.postMessage({ id: this.lastId, method, values } satisfies Request, moved);
    });
  }

  end(reason = 'It was closed.'): void {
    this.ending ??= new Error(reason);
    clearInterval(this.watchdog);
    this.worker.terminate();
    for (const { reject } of this.waiting.values()) reject(this.ending);
    this.waiting.clear();
  }

  private watch(): void {
    const [oldest] = this.waiting.values();
    const limit = oldest?.method === 'load' ? TICKS.toLoad : TICKS.toAnswer;
    if (oldest && ++this.silentTicks > limit)
      this.end(`It did not answer for ${(limit * TICK_MS) / 1000} s, and was stopped.`);
  }
}
