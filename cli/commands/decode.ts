import type { Capture } from '../../lib/capture/capture.ts';
import { configure, type Setup } from '../../lib/decode/configure.ts';
import { decodeBlocks } from '../../lib/decode/decode-blocks.ts';
import { diagnose, surveyChannels } from '../../lib/decode/diagnose.ts';
import { loadModule } from '../../lib/decode/module.ts';
import { cutBlocks } from '../../lib/model/block.ts';
import { parseDecoderSpecs } from '../../lib/model/decoder-spec.ts';
import { UsageError } from '../../lib/model/errors.ts';
import type { DecodedRecord } from '../../lib/model/records.ts';
import { isFileWrite } from '../../lib/model/written-file.ts';
import { CAPTURE_FLAGS, DECODER_FLAGS, openGivenCapture, openOptionsOf, warnOfOmitted } from '../capture-flags.ts';
import type { Command } from '../command.ts';
import { RECORD_FLAGS, recordPrinter } from '../output/records.ts';
import { warn, withProgress } from '../output/terminal.ts';
import { applyFileWrite } from '../output/written-file.ts';

/** With more errors than this among its items, a decoder is probably set up wrongly. */
const SUSPICIOUS_ERROR_SHARE = 0.2;

export const command: Command = {
  operands: ['FILE'],
  flags: {
    ...DECODER_FLAGS,
    ...RECORD_FLAGS,
    'block-samples': { value: 'N', help: 'Feed the decoders N samples at a time, as a live worker does' },
    ...CAPTURE_FLAGS,
  },
  examples: ['bus.sr -P i2c --kind packet', "flash.vcd -P 'spi:clk=SCLK:mosi=MOSI:cs=CS#' --format jsonl"],

  async run(given) {
    const specs = parseDecoderSpecs(given.all('decoder'), given.all('trigger'));
    if (specs.length === 0)
      throw new UsageError('Name a decoder with -P, such as -P i2c. tapline decoders lists them.');
    const blockSamples = given.integer('block-samples', 1);
    const modules = specs.map(({ name }) => loadModule(name));
    const capture = openGivenCapture(given.operands[0], openOptionsOf(given, specs));
    const printer = recordPrinter(given, capture);
    warnOfOmitted(capture);
    const setups: Setup[] = [];
    for (const [index, spec] of specs.entries()) {
      setups.push(await configure(spec, modules[index], capture));
    }

    const tallies = new Map(specs.map(({ id }) => [id, new Tally()]));
    const emit = (record: DecodedRecord): void => {
      tallies.get(record.decoder)!.add(record);
      if (isFileWrite(record))
        applyFileWrite(specs.find(({ id }) => id === record.decoder)!.options[record.fields.field], record.fields);
      else printer.write(record);
    };
    const blocks = withProgress('Decoding', capture.blocks(channelsToRead(capture, setups)), capture.samples);
    let failures: string[];
    try {
      failures = blockSamples
        ? decodeBlocks(setups, cutBlocks(blocks, blockSamples), emit)
        : decodeBlocks(setups, blocks, emit, { samples: capture.samples, shortcut: printer.stencils });
    } finally {
      printer.flush();
    }

    for (const [record, times] of printer.stencils?.repeats() ?? []) tallies.get(record.decoder)!.add(record, times);
    for (const failure of failures) warn(failure);
    if (failures.length > 0) process.exitCode = 1;
    else
      for (const setup of setups.filter((_, index) => specs[index].role === 'decoder'))
        explainPoorResult(capture, setup, tallies.get(setup.id)!);
  },
};

/** Edges on the other channels need not even be found. */
function channelsToRead({ channels }: Capture, setups: readonly Setup[]): number[] {
  const logic = setups.some(({ readsAnyChannel }) => readsAnyChannel) ? channels.filter(({ analog }) => !analog) : [];
  return [...logic.map(({ index }) => index), ...setups.flatMap((setup) => setup.channels)];
}

class Tally {
  findings = 0;
  errors = 0;

  add(record: DecodedRecord, times = 1): void {
    if (record.kind === 'item') {
      // Start and stop conditions turn up in any noise; only what carries a value counts.
      if (record.status === 'error' || record.type === 'error') this.errors += times;
      else if (record.fields || record.type === 'item') this.findings += times;
    } else if (
      this.findings === 0 &&
      this.errors === 0 &&
      record.kind !== 'log' &&
      record.kind !== 'gap' &&
      record.kind !== 'event'
    )
      this.findings++;
  }
}

function explainPoorResult(capture: Capture, setup: Setup, { findings, errors }: Tally): void {
  if (findings > 0 && errors <= SUSPICIOUS_ERROR_SHARE * (findings + errors)) return;
  const activity = surveyChannels(
    capture.blocks(channelsToRead(capture, [{ ...setup, readsAnyChannel: true }])),
    setup.channels,
  );
  const result = errors === 0 ? 'found nothing' : `found errors in ${errors} of ${findings + errors} items`;
  warn(`${setup.id} ${result}. ${diagnose(setup, activity)}`);
}
