// Where a measurement's own code runs.
import { pathToFileURL } from 'node:url';
import { parentPort, workerData } from 'node:worker_threads';
import { declare, type Operations } from '../../lib/measurements/declaration.ts';
import { Script } from '../../lib/measurements/script.ts';
import { messageOf, TaplineError } from '../../lib/model/errors.ts';
import type { Measurement, Values } from '../../lib/sdk/measurement.d.ts';
import { packageRoot } from '../../lib/wasm/assets.ts';
import { journalSink } from './journal.ts';
import { type Handlers, Peer, type ServiceCalls, type ThreadCalls } from './protocol.ts';
import { Ring } from './ring.ts';

const BEAT_MS = 250;
const SHOW_MS = 20;
const MAX_RESULT_CHARACTERS = 100_000;

const ring = new Ring(workerData, () => void service.call('drain').catch(() => {}));
const settings: Values = {};
let loaded: { measurement: Measurement; operations: Operations; script: Script };
let showing: { at: number; timer?: NodeJS.Timeout } = { at: -Infinity };

/** With the first line of the user's own code, for an error that is not Tapline's. */
function explain(error: unknown): string {
  const frames =
    error instanceof TaplineError
      ? []
      : String((error as Error)?.stack)
          .split(/\n\s+at /)
          .slice(1);
  const own = frames.find((frame) => !/node:|node_modules/.test(frame) && !frame.includes(`${packageRoot}/dist/`));
  const place = /([^/\\(]+:\d+):\d+\)?$/.exec(own ?? '')?.[1];
  return `${messageOf(error).slice(0, 2000)}${place ? ` (${place})` : ''}`;
}

/** By the clock as well as by a timer, since a script that never awaits lets no timer fire. Large displays go less often. */
function show(): void {
  ring.beat();
  const { display } = loaded.script.dialog;
  const startedAt = performance.now();
  if (startedAt < showing.at)
    return void (showing.timer ??= setTimeout(() => ((showing = { at: 0 }), show()), showing.at - startedAt));
  clearTimeout(showing.timer);
  parentPort!.postMessage({ id: 0, name: 'show', values: [display] });
  showing = { at: startedAt + Math.max(SHOW_MS, 20 * (performance.now() - startedAt)) };
}

function plain(result: unknown): unknown {
  const text = JSON.stringify(result, (_, value) =>
    typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))
      ? String(value)
      : ArrayBuffer.isView(value)
        ? Array.from(value as Uint8Array)
        : value,
  );
  if (text?.length > MAX_RESULT_CHARACTERS)
    throw new TaplineError('Its result is longer than 100,000 characters. Put long data into run.file.');
  return text && JSON.parse(text);
}

const handlers: Handlers<ThreadCalls> = {
  async load(fileName, path) {
    const { default: measurement } = await import(pathToFileURL(path).href);
    const { declaration, operations } = declare(fileName, measurement);
    const call: Peer<ServiceCalls>['call'] = (name, ...values) => service.call(name, ...values);
    const script = new Script(declaration.info.name, settings, { ...journalSink(ring), show, call });
    loaded = { measurement, operations, script };
    return declaration;
  },
  update: (values) => void Object.assign(settings, values),
  async run() {
    const { measurement, script } = loaded;
    try {
      return { result: plain(await measurement.run(script.run)), display: script.dialog.display };
    } catch (error) {
      const isCancel = script.run.signal.aborted && (error as Error)?.name === 'AbortError';
      return { problem: isCancel ? undefined : explain(error), display: script.dialog.display };
    }
  },
  operate: async (name) => void (await loaded.operations.get(name)!(loaded.script.tools)),
  press: (button, question) => loaded.script.press(button, question),
  cancel: () => loaded.script.cancel(),
};

const service: Peer<ServiceCalls> = new Peer(parentPort!, handlers, explain);
process.setSourceMapsEnabled(true);
setInterval(() => ring.beat(), BEAT_MS);
