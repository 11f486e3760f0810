import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import { streamWholeFile } from '../../lib/capture/whole-file.ts';
import { fileError, TaplineError, UnavailableError, UsageError } from '../../lib/model/errors.ts';
import {
  type Display,
  isActive,
  type MeasurementList,
  resultLines,
  type RunInfo,
} from '../../lib/model/measurements.ts';
import { checkName } from '../../lib/model/names.ts';
import { sleep } from '../../lib/service/waiting.ts';
import type { Arguments, Command } from '../command.ts';
import { clearProgress, printable, printLine, printTable, progressBar, warn } from '../output/terminal.ts';
import { Gateway, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';
import { stopSignal } from '../stack/signals.ts';

const POLL_MS = 100;
/** For a service that restarts, after which the run shows as interrupted. */
const PATIENCE_MS = 30_000;
const CANCELLED = 130;

export const command: Command = {
  operands: ['[MEASUREMENT]'],
  flags: {
    set: { value: 'NAME=VALUE', help: 'Sets one of its settings first; may be repeated' },
    output: { short: 'o', value: 'OUT.h5', help: 'Where to put a copy of the data file' },
    ...STACK_FLAGS,
  },
  fromEnvironment: STACK_VARIABLES,
  examples: ['datalog --set log_duration=1h --set log_interval=500ms -o current.h5'],

  async run(given) {
    const [[name], output, settings] = [given.operands, given.text('output'), settingsOf(given)];
    const gateway = new Gateway(given);
    if (!name) {
      const all = await gateway.json<MeasurementList>('/api/measurements');
      return printTable(
        all.map((each) => [each.name, each.problem ? `Does not load: ${each.problem}` : each.description]),
      );
    }
    const signal = stopSignal();
    const started = await gateway.json<RunInfo>(
      `/api/measurements/${checkName('measurement', name)}/runs`,
      {},
      'POST',
      { settings },
    );
    const { id, state, result, problem, file } = await follow(gateway, started, signal).finally(clearProgress);
    for (const line of resultLines(result)) printLine(printable(line));
    if (output) await streamWholeFile(output, (await gateway.download(`/api/runs/${id}/file`, {})).chunks);
    if (state === 'done' && file && !output)
      warn(`Its data file is ${file}, at /api/runs/${id}/file. -o saves one here.`);
    if (state !== 'done' && state !== 'cancelled')
      throw new TaplineError(`${name} ${state === 'failed' ? 'failed' : `was ${state}`}: ${problem}`);
    if (state === 'cancelled') warn(`${name} was cancelled.${problem ? ` ${problem}` : ''}`);
    process.exit(state === 'done' ? 0 : CANCELLED);
  },
};

function settingsOf(given: Arguments): Record<string, string> {
  const output = given.text('output');
  const pairs = given.all('set').map((text) => {
    if (text.indexOf('=') > 0) return text.split(/=(.*)/s, 2);
    throw new UsageError(`--set cannot be "${text}": write NAME=VALUE.`);
  });
  try {
    if (output) accessSync(dirname(output), constants.W_OK);
  } catch (error) {
    throw fileError('write', output!, error);
  }
  return { ...Object.fromEntries(pairs), ...(output && { save_h5: 'yes' }) };
}

async function follow(gateway: Gateway, run: RunInfo, signal: AbortSignal): Promise<RunInfo> {
  const [path, draw] = [`/api/runs/${run.id}`, progressBar(run.measurement)];
  let [asked, heardAt] = [0, performance.now()];
  let lines: AsyncIterator<string> | undefined;
  async function answer({ id, message, buttons }: NonNullable<Display['question']>): Promise<void> {
    lines ??= createInterface({ input: process.stdin, terminal: false })[Symbol.asyncIterator]();
    for (let button; !button;) {
      warn(`${message} [${buttons.join(', ')}]`);
      const typed = String((await lines.next()).value ?? '')
        .trim()
        .toLowerCase();
      button =
        buttons.find((caption) => caption.toLowerCase() === typed) ??
        buttons.find((caption) => caption.toLowerCase().startsWith(typed));
      // It may have been answered in a browser meanwhile.
      if (button) await gateway.json(`${path}/press`, {}, 'POST', { button, question: id }).catch(() => {});
    }
  }
  for (; isActive(run); await sleep(POLL_MS)) {
    const { question, fraction = 0, message } = run.display ?? {};
    if (!question) draw(fraction, message);
    else if (question.id > asked) void answer(((asked = question.id), question));
    try {
      if (signal.aborted && run.state === 'running') await gateway.json(`${path}/cancel`, {}, 'POST');
      [run, heardAt] = [await gateway.json(path), performance.now()];
    } catch (error) {
      if (!(error instanceof UnavailableError) || performance.now() - heardAt > PATIENCE_MS) throw error;
    }
  }
  return run;
}
