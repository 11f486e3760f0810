import { type Decoder, FUEL, type RunContext, type Values } from '../decode/decoder.ts';
import type { DecoderModule } from '../decode/module.ts';
import { type Block, widthOf } from '../model/block.ts';
import { fieldsOf, type Form } from '../model/form.ts';
import { FILE_EVENT } from '../model/written-file.ts';
import { Op } from './protocol.ts';
import { parseRequest, Sandbox, type SavedSandbox, WAIT } from './sandbox.ts';
import { createHost, guestSetup, settingCalls } from './scope.ts';
import { fileCalls, type OpenFile } from './script-files.ts';
import { ScriptOutput } from './script-output.ts';
import { SignalReader } from './signal-reader.ts';
import type { Script } from './source.ts';
import { SubDecoders } from './sub-decoders.ts';

/** From a file, `pre_decode` gives this many items at once, so that most captures come in one batch. */
const FILE_BATCH_ITEMS = 200_000;
const OUTPUT_OPS = new Set<Op>([Op.Item, Op.Packet, Op.Point, Op.Byte]);
const FUEL_PER_ITEM = 20_000;
const RECORDS_PER_ITEM = 8;

export interface ScriptSource {
  module: DecoderModule;
  script: Script;
  /** The form that the values come from: the script's own, or that of the script at the top of its stack. */
  form: Form;
  /** How many scripts are stacked above this one. */
  depth: number;
}

interface State {
  values: Values;
  openFiles: (OpenFile | null)[];
  calls: number;
  batches: number;
  /** The operation that the script is suspended in, with its text. Its numbers are in the mailbox. */
  pending?: [Op, string | undefined];
  hasStalled: boolean;
}

interface Saved extends State {
  sandbox: SavedSandbox;
  reader: unknown;
  output: unknown;
  subDecoders: unknown;
}

/**
 * Runs a script's `on_decode_signals`. A read of samples that have not arrived suspends the script until they have,
 * so it sees one endless capture however the blocks are cut. A lone script on a file reads ahead instead.
 */
export class ScriptDecoder implements Decoder {
  private readonly state: State;
  private readonly sandbox: Sandbox;
  private isLoaded: boolean;
  private readonly reader: SignalReader;
  private readonly output: ScriptOutput;
  private readonly subDecoders: SubDecoders;

  constructor(
    private readonly source: ScriptSource,
    values: Values,
    private readonly context: RunContext,
  ) {
    const { module, script, form, depth } = source;
    const { sandbox, reader, output, subDecoders, ...state } = (context.saved ?? {}) as Partial<Saved>;
    this.state = { values: new Map(values), openFiles: [], calls: 0, batches: 0, hasStalled: false, ...state };
    const fields = fieldsOf(form);
    const selected = fields.filter(({ kind }) => kind === 'channel').map(({ id }) => Number(values.get(id)));
    const clocks = script.quirks.clocks?.map((id) => values.get(id)) ?? [];

    this.reader = new SignalReader(
      {
        channelCount: widthOf(context.format.channels),
        sampleRate: context.format.sampleRate,
        selected,
        closingEntryOf: (channel) => (clocks.includes(channel) ? undefined : script.quirks.closingEntry),
        file: context.file,
        onAdvance: () => this.renewAllowances(),
      },
      reader,
    );
    this.output = new ScriptOutput(context.id, script.name, context.emit, () => this.reader.position, output);
    const startScript = (sub: Script, subValues: Values, subContext: RunContext): Decoder =>
      new ScriptDecoder({ module, script: sub, form, depth: depth + 1 }, subValues, subContext);
    this.subDecoders = new SubDecoders({ module, depth, context, startScript }, subDecoders);

    const write = (fieldId: string, bytes: Buffer, truncates: boolean): void =>
      this.output.event(
        FILE_EVENT,
        `Wrote ${bytes.length} bytes`,
        { field: fieldId, truncates, base64: bytes.toString('base64') },
        bytes.length,
      );
    const files = { module, form, isChosen: (id: string) => values.get(id), open: this.state.openFiles, write };
    const calls = { ...settingCalls(this.state.values), ...this.output.calls, ...fileCalls(files) };
    const host = createHost(module, calls, (op, _, text) => this.operate(op, text));
    this.sandbox = new Sandbox(script, host, !context.file?.readAhead);
    this.isLoaded = sandbox !== undefined;
    if (sandbox) this.sandbox.restore(sandbox);
  }

  push(block: Block): void {
    this.accept(block);
    if (!this.isLoaded) this.sandbox.load(guestSetup(this.context.format, this.source.depth > 0));
    this.isLoaded = true;
    this.advance();
  }

  finish(): void {
    this.end();
    if (this.isLoaded) this.advance();
    this.output.releaseHeldPackets();
  }

  save(): unknown {
    const { sandbox, reader, output, subDecoders } = this;
    return {
      ...this.state,
      sandbox: sandbox.save(),
      reader: reader.save(),
      output: output.save(),
      subDecoders: subDecoders.save(),
    } satisfies Saved;
  }

  private accept(block: Block): void {
    this.reader.append(block);
    this.subDecoders.push(block);
  }

  private end(): void {
    if (this.reader.store.isEnded) return;
    this.reader.store.isEnded = true;
    this.subDecoders.finish();
  }

  /** Lets the script run for as long as it has something to do. */
  private advance(): void {
    const { state, sandbox } = this;
    if (sandbox.isSuspended) {
      // Entering the interpreter costs far more than asking whether the answer has arrived.
      if (this.wouldStillWait(...state.pending!)) return;
      this.renewAllowances();
      sandbox.resume();
    } else if (state.calls === 0 || this.wantsNewSamples()) this.call();
    // A stacked script is called for as long as there are items for it, and it takes them.
    for (let batches = -1; !sandbox.isSuspended && this.subDecoders.waiting > 0 && state.batches > batches;) {
      batches = state.batches;
      this.call();
    }
  }

  /** A script that has returned is called again with each live block. A file is all there at the first call. */
  private wantsNewSamples(): boolean {
    const { store } = this.reader;
    return !store.isEnded && !this.subDecoders.isInUse && (!this.context.file || this.state.hasStalled);
  }

  private call(): void {
    this.renewAllowances();
    this.sandbox.run('on_decode_signals', this.state.calls++ > 0 && !this.source.script.quirks.ignoresResume);
  }

  private renewAllowances(items = 0): void {
    this.sandbox.refuel(Math.min(FUEL, items * FUEL_PER_ITEM));
    this.output.renewAllowance(items * RECORDS_PER_ITEM);
  }

  private wouldStillWait(op: Op, text: string | undefined): boolean {
    if (op === Op.PreDecode) return this.batchIsIncomplete();
    return this.reader.wouldWait(op, this.sandbox.box, text) && this.reader.overflowingChannel === undefined;
  }

  private batchIsIncomplete(): boolean {
    return this.context.file !== undefined && !this.reader.store.isEnded && this.subDecoders.waiting < FILE_BATCH_ITEMS;
  }

  private operate(op: Op, text: string | undefined): string | void | typeof WAIT {
    const { sandbox, reader } = this;
    if (OUTPUT_OPS.has(op)) return this.output.operate(op, sandbox.box, text);
    if (op === Op.Hold) return void (sandbox.box[1] = 0);
    const isRepeated = this.state.pending !== undefined;
    this.state.pending = undefined;
    if (op === Op.PreDecode && !isRepeated) this.openSubDecoder(text);

    const readAhead = this.context.file?.readAhead;
    while (sandbox.canWait && this.wouldStillWait(op, text)) {
      if (!readAhead) {
        this.state.pending = [op, text];
        return WAIT;
      }
      const block = readAhead();
      if (block) this.accept(block);
      else this.end();
    }
    if (op === Op.PreDecode) return this.takeBatch(String(parseRequest(text)[0]));
    // With so many edges ahead, a script that only asked how far the data reaches has margin enough.
    if (sandbox.canWait && op !== Op.Available && reader.wouldWait(op, sandbox.box, text)) this.reportStall();
    return reader.operate(op, sandbox.box, text);
  }

  private openSubDecoder(text: string | undefined): void {
    const [name, restarts] = parseRequest(text);
    const isRestart = Boolean(restarts) && this.state.calls === 1;
    this.subDecoders.open(String(name), this.state.values, this.reader.store, isRestart);
  }

  private takeBatch(name: string): string {
    const { count, json, isFirstTime } = this.subDecoders.take(name);
    if (count > 0 && isFirstTime) this.renewAllowances(count);
    const isLive = !this.context.file;
    const { script } = this.source;
    if (count > 0 && ++this.state.batches === (isLive ? 1 : 2) && script.quirks.needsOneBatch) {
      const where = isLive ? 'On a live stream' : 'In a capture this long';
      this.output.log(
        'warning',
        `${script.name} takes the end of each batch of data for the end of a frame. ${where} it may split, merge or repeat frames.`,
      );
    }
    return json;
  }

  private reportStall(): void {
    if (this.state.hasStalled) return;
    this.state.hasStalled = true;
    const problem = `${this.source.script.name} waits for a quiet channel while channel ${this.reader.overflowingChannel} has passed the limit of unread edges.`;
    this.output.log(
      'warning',
      `${problem} It is told that the data ends here and is resumed later, so its records may be wrong from here on.`,
    );
  }
}
