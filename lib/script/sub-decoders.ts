import type { Decoder, RunContext, Values } from '../decode/decoder.ts';
import { KernelDecoder } from '../decode/kernel/host.ts';
import { builtInKernel } from '../decode/kernel/kernel.ts';
import type { DecoderModule } from '../decode/module.ts';
import type { Block } from '../model/block.ts';
import { LimitError } from '../model/errors.ts';
import type { DecodedRecord } from '../model/records.ts';
import { formatCount } from '../model/units.ts';
import type { EdgeStore } from './edge-store.ts';
import type { LabelledBatch } from './protocol.ts';
import { noSuchScript, type Script, siblingScript } from './source.ts';
import { startStandIn } from './stand-ins/stand-in.ts';

const MAX_DEPTH = 4;
const MAX_SUB_DECODERS = 4;
const MAX_WAITING_ITEMS = 2_000_000;

export interface SubDecoderHost {
  module: DecoderModule;
  depth: number;
  context: RunContext;
  startScript(script: Script, values: Values, context: RunContext): Decoder;
}

interface Sub<Running> {
  /** The caller's settings when it was started. */
  values: Values;
  /** What it has made since the caller last asked. */
  queue: DecodedRecord[];
  isRepeat: boolean;
  decoder: Running;
}

/** The decoders that one script stacks on. They get every block as it arrives, and their output waits for the script. */
export class SubDecoders {
  private readonly subs = new Map<string, Sub<Decoder>>();

  constructor(
    private readonly host: SubDecoderHost,
    saved?: unknown,
  ) {
    for (const [name, sub] of (saved ?? []) as [string, Sub<unknown>][]) this.start(name, sub);
  }

  get isInUse(): boolean {
    return this.subs.size > 0;
  }

  get waiting(): number {
    let count = 0;
    for (const { queue } of this.subs.values()) count += queue.length;
    return count;
  }

  /** Starts a sub-decoder on all that the store holds, unless it is running already. */
  open(name: string, values: Values, store: EdgeStore, restarts: boolean): void {
    const isRepeat = this.subs.has(name.toLowerCase());
    if (isRepeat && !restarts) return;
    if (this.host.depth >= MAX_DEPTH || (!isRepeat && this.subs.size >= MAX_SUB_DECODERS)) {
      throw new LimitError(
        `it passed the stacking limit of ${MAX_SUB_DECODERS} decoders side by side and ${MAX_DEPTH} deep. Does a script stack on itself?`,
      );
    }
    const decoder = this.start(name, { values: new Map(values), queue: [], isRepeat, decoder: undefined });
    for (const block of store.replay()) decoder.push(block);
    if (store.isEnded) decoder.finish();
  }

  /** Empties a queue. `isFirstTime` is false for items that a restarted sub-decoder has made again. */
  take(name: string): { count: number; json: string; isFirstTime: boolean } {
    const { queue, isRepeat } = this.subs.get(name.toLowerCase())!;
    const records = queue.splice(0);
    const batch = isKernelName(name)
      ? records.map((record) => ({ ...record, decoder: undefined, text: undefined }))
      : toLabelled(records);
    return { count: records.length, json: JSON.stringify(batch), isFirstTime: !isRepeat };
  }

  push(block: Block): void {
    for (const { decoder } of this.subs.values()) decoder.push(block);
  }

  finish(): void {
    for (const { decoder } of this.subs.values()) decoder.finish();
  }

  save(): unknown {
    return [...this.subs].map(([name, sub]) => [name, { ...sub, decoder: sub.decoder.save() }]);
  }

  private start(name: string, sub: Sub<unknown>): Decoder {
    const { module, context, startScript } = this.host;
    const { values, queue } = sub;
    const emit = (record: DecodedRecord): void => {
      if (record.kind === 'item' || (record.kind === 'packet' && isKernelName(name))) queue.push(record);
      // A warning that the host gives about a sub-decoder concerns the caller's records too.
      else if (record.kind === 'log' && record.level === 'warning') context.emit(record);
      if (queue.length > MAX_WAITING_ITEMS)
        throw new LimitError(`it left more than ${formatCount(MAX_WAITING_ITEMS)} items of ${name} unread.`);
    };
    const file = context.file && { samples: context.file.samples };
    const subContext = { ...context, emit, file, saved: sub.decoder };
    const sibling = siblingScript(module, name);
    const decoder = isKernelName(name)
      ? new KernelDecoder(builtInKernel(name.slice(0, -'.wasm'.length)), values, subContext)
      : sibling
        ? startScript(sibling, values, subContext)
        : startStandIn(name, values, subContext);
    if (!decoder) throw noSuchScript(module, name);
    this.subs.set(name.toLowerCase(), { ...sub, decoder });
    return decoder;
  }
}

function isKernelName(name: string): boolean {
  return name.endsWith('.wasm');
}

function toLabelled(records: readonly DecodedRecord[]): LabelledBatch {
  const labels = new Map<string, number>();
  const numbers: number[] = [];
  for (const record of records) {
    if (record.kind !== 'item') continue;
    const [label] = record.text;
    if (!labels.has(label)) labels.set(label, labels.size);
    numbers.push(record.channel, record.start, record.end, labels.get(label)!);
  }
  return { labels: [...labels.keys()], numbers };
}
