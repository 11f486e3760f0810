import { configure } from '../../lib/decode/configure.ts';
import { decodeBlocks } from '../../lib/decode/decode-blocks.ts';
import { loadModule } from '../../lib/decode/module.ts';
import type { DeviceInfo } from '../../lib/model/api.ts';
import { type Block, lowerBound } from '../../lib/model/block.ts';
import { type DecoderSpec, parseDecoderSpecs } from '../../lib/model/decoder-spec.ts';
import { TaplineError, UnavailableError, UsageError } from '../../lib/model/errors.ts';
import { type DecodedRecord, positionOf } from '../../lib/model/records.ts';
import { formatTime, type SampleClock, timeOf } from '../../lib/model/time.ts';
import { isFileWrite } from '../../lib/model/written-file.ts';
import { sleep } from '../../lib/service/waiting.ts';
import { DECODER_FLAGS } from '../capture-flags.ts';
import type { Arguments, Command } from '../command.ts';
import { RECORD_FLAGS, recordPrinter } from '../output/records.ts';
import { clearProgress, printLine, progressBar, warn } from '../output/terminal.ts';
import { applyFileWrite } from '../output/written-file.ts';
import { devicePath, Gateway, RANGE_FLAGS, rangeOf, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';
import { putDecoder } from '../stack/put-decoder.ts';
import { stopSignal } from '../stack/signals.ts';
import { StoredSamples } from '../stack/stored-samples.ts';

/** The clocks of this many of the latest blocks are kept, to time a record that began in one of them. */
const KEPT_CLOCKS = 100_000;
const POLL_MS = 200;

export const command: Command = {
  operands: ['DEVICE'],
  flags: {
    ...DECODER_FLAGS,
    ...RANGE_FLAGS,
    store: { help: "Have a worker store the records under the decoder's id, in place of printing them" },
    ...RECORD_FLAGS,
    ...STACK_FLAGS,
  },
  fromEnvironment: STACK_VARIABLES,
  examples: ['bench -P i2c --from -10m --kind packet', 'bench -P ./fixed.js:id=fixed --from -7d --store'],

  async run(given) {
    const specs = parseDecoderSpecs(given.all('decoder'), given.all('trigger'));
    if (specs.length === 0)
      throw new UsageError('Name a decoder with -P, such as -P i2c. tapline decoders lists them.');
    const failures = await (given.isSet('store') ? store : print)(new Gateway(given), given, specs);
    for (const failure of failures) warn(failure);
    if (failures.length > 0) process.exitCode = 1;
  },
};

async function print(gateway: Gateway, given: Arguments, specs: DecoderSpec[]): Promise<string[]> {
  const [device, printer, modules] = [
    given.operands[0],
    recordPrinter(given, 'stored'),
    specs.map(({ name }) => loadModule(name)),
  ];
  const stored = await StoredSamples.fetch(gateway, given);
  const [draw, failures] = [progressBar('Decoding'), new Set<string>()];
  const total = stored.runs.reduce((sum, { start, end }) => sum + end - start, 0);
  let done = 0;
  for (const capture of new Set(stored.runs.map((run) => run.capture))) {
    const runs = stored.runs.filter((run) => run.capture === capture);
    const [starts, clocks]: [number[], SampleClock[]] = [[], []];
    function* blocks(): Generator<Block> {
      for (const run of runs) {
        for (const block of stored.blocksOf(run)) {
          if (clocks.length > 2 * KEPT_CLOCKS) for (const list of [starts, clocks]) list.splice(0, KEPT_CLOCKS);
          starts.push(block.start);
          clocks.push(block.clock);
          draw((done += block.end - block.start) / total);
          yield block;
        }
      }
    }
    const emit = (record: DecodedRecord): void => {
      if (isFileWrite(record))
        return applyFileWrite(
          specs.find(({ id }) => id === record.decoder)!.options[record.fields.field],
          record.fields,
        );
      if (record.kind === 'gap')
        record.reason = runs.find(({ start }) => start === record.end)?.gapReason || record.reason;
      const clock = clocks[Math.max(0, lowerBound(starts, positionOf(record) + 1) - 1)];
      printer.write({ ...record, device, capture, time: formatTime(timeOf(clock, positionOf(record))) });
    };
    try {
      const setups = await Promise.all(specs.map((spec, index) => configure(spec, modules[index], runs[0])));
      for (const failure of decodeBlocks(setups, blocks(), emit, { samples: runs.at(-1)!.end })) failures.add(failure);
    } catch (error) {
      // Another capture may have the channels that this one lacks.
      if (!(error instanceof TaplineError) || runs.length === stored.runs.length) throw error;
      failures.add(`The capture ${capture} was left out. ${error.message}`);
    } finally {
      clearProgress();
      printer.flush();
    }
  }
  return [...failures];
}

/** The job outlives this command, unless that is interrupted. */
async function store(gateway: Gateway, given: Arguments, specs: DecoderSpec[]): Promise<string[]> {
  const [device, past] = [given.operands[0], rangeOf(given)];
  // For its refusal, if the range has no samples.
  for await (const _ of (await gateway.download(devicePath(device, '/blocks'), past)).chunks) break;
  const [signal, draw] = [stopSignal(), progressBar('Decoding')];
  for (const spec of specs) await putDecoder(gateway, device, spec, { past, onlyNew: true });
  const ids = specs.map(({ id }) => id);
  for (; !signal.aborted; await sleep(POLL_MS, signal)) {
    const info = await gateway.json<DeviceInfo>(devicePath(device)).catch((error) => {
      if (!(error instanceof UnavailableError)) throw error;
    });
    const jobs = info?.decoders.filter(({ id }) => ids.includes(id));
    if (!jobs) continue;
    if (jobs.length < ids.length) throw new TaplineError('It was cancelled elsewhere. The records so far are stored.');
    draw(jobs.reduce((sum, job) => sum + job.past!.progress, 0) / jobs.length);
    if (jobs.some((job) => job.past!.progress < 1)) continue;
    clearProgress();
    printLine(`Stored. Read it with: tapline query ${device} --decoder ${ids}`);
    return jobs.flatMap(({ failure }) => failure ?? []);
  }
  for (const id of ids) await gateway.json(devicePath(device, `/decoders/${id}`), { origin: 'tapline' }, 'DELETE');
  throw new TaplineError('Cancelled. The records so far are stored.');
}
