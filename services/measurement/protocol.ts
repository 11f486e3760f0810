// What the service and a script's thread say to each other.
import type { MessagePort, Worker } from 'node:worker_threads';
import type { Declaration } from '../../lib/measurements/declaration.ts';
import type { Requests } from '../../lib/measurements/script.ts';
import { LimitError, messageOf, TaplineError } from '../../lib/model/errors.ts';
import type { Display } from '../../lib/model/measurements.ts';
import type { Values } from '../../lib/sdk/measurement.d.ts';

const MAX_OPEN_CALLS = 1000;

export interface ThreadCalls {
  load(fileName: string, path: string): Declaration;
  update(settings: Values): void;
  /** `problem` is what it threw, unless that was only the cancel. */
  run(): { result?: unknown; problem?: string; display: Display };
  operate(name: string): void;
  press(button: string, question?: number): void;
  cancel(): void;
}

export interface ServiceCalls extends Requests {
  show(display: Display): void;
  drain(): void;
}

type Calls<Api> = Record<keyof Api, (...values: never[]) => unknown>;

export type Handlers<Api extends Calls<Api>> = {
  [Name in keyof Api]: (...values: Parameters<Api[Name]>) => ReturnType<Api[Name]> | Promise<ReturnType<Api[Name]>>;
};

type Message = { id: number } & ({ name: string; values: unknown[] } | { result?: unknown; error?: string });

/** One end of the line. */
export class Peer<Other extends Calls<Other>> {
  private readonly open = new Map<number, { resolve(result: never): void; reject(error: Error): void }>();
  private lastId = 0;
  private ending?: Error;

  constructor(
    private readonly port: Worker | MessagePort,
    handlers: object,
    explain: (error: unknown) => string = messageOf,
  ) {
    port.on('message', async (message: Message) => {
      const { id } = message;
      if ('name' in message) {
        try {
          const handle = (handlers as Record<string, (...values: unknown[]) => unknown>)[message.name];
          port.postMessage({ id, result: await handle(...message.values) });
        } catch (error) {
          port.postMessage({ id, error: explain(error) });
        }
      } else if (message.error === undefined) this.open.get(id)?.resolve(message.result as never);
      else this.open.get(id)?.reject(new TaplineError(message.error));
    });
  }

  call<Name extends keyof Other>(name: Name, ...values: Parameters<Other[Name]>): Promise<ReturnType<Other[Name]>> {
    const id = ++this.lastId;
    return new Promise<ReturnType<Other[Name]>>((resolve, reject) => {
      if (this.ending) throw this.ending;
      if (this.open.size >= MAX_OPEN_CALLS)
        throw new LimitError(`${MAX_OPEN_CALLS} calls are open at once. Await each.`);
      this.open.set(id, { resolve, reject });
      this.port.postMessage({ id, name, values });
    }).finally(() => this.open.delete(id));
  }

  /** Every call fails with the first reason given. */
  end(reason: Error): void {
    this.ending ??= reason;
    for (const { reject } of this.open.values()) reject(this.ending);
  }
}
