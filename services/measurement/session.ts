import type { Values } from '../../lib/sdk/measurement.d.ts';
import type { Setting } from '../../proto/generated/tapline/v1/settings.ts';
import type { Module } from './catalog.ts';
import { Feeds } from './feeds.ts';
import { Hardware } from './hardware.ts';
import type { Handlers, ServiceCalls } from './protocol.ts';
import { ScriptThread } from './script-thread.ts';
import type { Stack } from './stack.ts';

/** Of a measurement's own settings, by name. */
export function valuesOf(measurement: string, settings: readonly Setting[]): Values {
  const prefix = `mm/${measurement}/`;
  return Object.fromEntries(
    settings.flatMap(({ path, value }) => (path.startsWith(prefix) ? [[path.slice(prefix.length), value]] : [])),
  );
}

/** A module in a fresh thread, with all that it takes from the stack, for one run or one operation. */
export class Session {
  readonly thread: ScriptThread;
  private readonly hardware: Hardware;
  private readonly feeds: Feeds;

  constructor(
    stack: Stack,
    private readonly module: Module,
    own: Handlers<Pick<ServiceCalls, 'show' | 'drain'>> = { show() {}, drain() {} },
  ) {
    const [hardware, feeds] = ([this.hardware, this.feeds] = [new Hardware(stack, module.info.name), new Feeds(stack)]);
    this.thread = new ScriptThread({
      ...own,
      get: (path) => hardware.get(path).then(({ value, unit }) => ({ value, unit })),
      read: (path) => hardware.read(path),
      set: (path, value) => hardware.set(path, value),
      lease: (device) => hardware.lease(device),
      scpi: (device, text, isQuery) => hardware.scpi(device, text, isQuery),
      openFeed: (choice) => feeds.add(choice),
      readFeed: (feed) => feeds.read(feed),
      closeFeed: (feed) => feeds.close(feed),
    });
  }

  async load(settings: Values): Promise<void> {
    const { thread, module } = this;
    await Promise.all([thread.call('update', settings), thread.call('load', module.fileName, module.compiled)]);
    thread.stallSeconds = module.stallSeconds;
  }

  async close(): Promise<void> {
    await this.thread.stop();
    this.feeds.closeAll();
    await this.hardware.release();
  }
}
