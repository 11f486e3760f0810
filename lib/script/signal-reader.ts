import type { FileRun } from '../decode/decoder.ts';
import type { Block } from '../model/block.ts';
import { TaplineError } from '../model/errors.ts';
import { EdgeStore, type SavedEdges, type Transitions } from './edge-store.ts';
import { MAILBOX_NUMBERS, Op, WINDOW } from './protocol.ts';
import { parseRequest } from './sandbox.ts';
import { clockEdges, readWords, type SyncRequest } from './sync-decode.ts';

/** In edges of one channel: how far a script may read back, and how many it may leave unread while it waits. */
const LIVE_LIMITS = { lookBack: 16_384, backlog: 262_144 };
const FILE_LIMITS = { lookBack: 1_048_576, backlog: 8_388_608 };
/** `get_available_samples` waits until this many seconds lie beyond what the script has read, so its margins hold. */
const MARGIN_SECONDS = 0.25;
/** A window begins a little before the transition asked for, since scripts step back. */
const WINDOW_LEAD = 4;
/** Walking a channel again counts as getting further, this many times. */
const MAX_PASSES = 4;

interface State {
  /** For each channel, one more than the last transition read; 0 if the script has not touched it. */
  reached: number[];
  reread: number[];
  /** The furthest sample read on any channel. */
  position: number;
}

export interface ReaderOptions {
  channelCount: number;
  sampleRate: number | undefined;
  /** Channels that the script's form names; their edges are kept for it even before it touches them. */
  selected: readonly number[];
  /** Whether a channel gets a closing entry at the end, and at which level. */
  closingEntryOf(channel: number): 'same' | 'flipped' | undefined;
  file: FileRun | undefined;
  /** Called whenever the script has got further in the signal. */
  onAdvance(): void;
}

/** Answers a script's questions about the signal, and knows when it cannot yet. */
export class SignalReader {
  readonly store: EdgeStore;
  private readonly state: State;
  private readonly limits: typeof LIVE_LIMITS;

  constructor(
    private readonly options: ReaderOptions,
    saved?: unknown,
  ) {
    const zeros = (): number[] => new Array(options.channelCount).fill(0);
    const { edges, ...state } = (saved ?? { reached: zeros(), reread: zeros(), position: 0 }) as State & {
      edges?: SavedEdges;
    };
    this.state = state;
    this.store = new EdgeStore(options.channelCount, edges);
    this.limits = options.file ? FILE_LIMITS : LIVE_LIMITS;
  }

  get position(): number {
    return this.state.position;
  }

  /** A channel that the script reads, and on which more edges have piled up than may be held. */
  get overflowingChannel(): number | undefined {
    const { reached } = this.state;
    return this.store.lines.find(
      ({ channel, end }) => reached[channel] > 0 && end - reached[channel] > this.limits.backlog,
    )?.channel;
  }

  append(block: Block): void {
    if (this.store.unsorted === 0 || this.store.unsorted > this.limits.lookBack) this.dropOldEdges();
    this.store.append(block);
  }

  save(): unknown {
    return { ...this.state, edges: this.store.save() };
  }

  /** True if the answer depends on samples that have not arrived. */
  wouldWait(op: Op, box: Float64Array, text: string | undefined): boolean {
    const { known, isEnded } = this.store;
    if (isEnded) return false;
    if (op === Op.Window) return box[2] >= this.lineOf(box[1]).end;
    if (op === Op.Seek) return box[2] > known;
    if (op === Op.Level) return box[2] >= known;
    if (op === Op.Available)
      return !this.options.file && known < box[1] + MARGIN_SECONDS * (this.options.sampleRate ?? 1e6);
    return !clockEdges(this.store, this.syncRequest(text)).isFinal;
  }

  /** Answers as if what is known now were all there is. */
  operate(op: Op, box: Float64Array, text: string | undefined): string | void {
    const { known, isEnded } = this.store;
    if (op === Op.SyncDecode) return this.syncDecode(this.syncRequest(text));
    if (op === Op.Available) return void (box[1] = isEnded ? known : (this.options.file?.samples ?? known));
    const line = this.lineOf(box[1]);
    if (op === Op.Window) return this.fillWindow(line, box[2], box);
    const before = op === Op.Level ? box[2] + 1 : box[2];
    const index = line.lastBefore(before);
    const position = Math.min(before, known);
    this.noteRead(line, index + 1, position);
    if (op === Op.Level) box.set([line.levelOf(index), position], 1);
    else box.set([index, line.sampleOf(index), line.levelOf(index), position], 1);
  }

  private lineOf(channel: number): Transitions {
    const line = this.store.lines[channel];
    if (!line) throw new TaplineError(`it read channel ${channel}, which the capture lacks.`);
    return line;
  }

  private fillWindow(line: Transitions, index: number, box: Float64Array): void {
    const { known, isEnded } = this.store;
    const lastLevel = line.levelOf(line.end - 1);
    if (index >= line.end) {
      const closing = isEnded ? this.options.closingEntryOf(line.channel) : undefined;
      const level = closing === 'flipped' ? 1 - lastLevel : lastLevel;
      if (closing && index === line.end) box.set([1, index, (index + level) & 1, 0], 1);
      else box.set([0, known, level], 1);
      box[MAILBOX_NUMBERS] = known;
      return;
    }
    const from = Math.max(Math.min(index, line.first), index - WINDOW_LEAD);
    const samples = line.slice(from, Math.min(line.end, from + WINDOW));
    const fitsInt32 = samples[samples.length - 1] < 2 ** 31;
    if (fitsInt32) new Int32Array(box.buffer, box.byteOffset + 8 * MAILBOX_NUMBERS, WINDOW).set(samples);
    else box.set(samples, MAILBOX_NUMBERS);
    box.set([samples.length, from, line.parity, fitsInt32 ? 1 : 0], 1);

    const { reached, reread } = this.state;
    const isRereading = from + samples.length <= reached[line.channel];
    if (isRereading && (reread[line.channel] += samples.length) < MAX_PASSES * reached[line.channel])
      this.options.onAdvance();
    this.noteRead(line, from + samples.length, samples[index - from]);
  }

  private syncRequest(text: string | undefined): SyncRequest {
    const [request] = parseRequest(text) as [SyncRequest];
    for (const channel of [request?.clock].concat(request?.data)) this.lineOf(channel);
    return request;
  }

  private syncDecode(request: SyncRequest): string {
    const lines = [request.clock, ...request.data].map((channel) => this.lineOf(channel));
    const result = readWords(this.store, request, clockEdges(this.store, request).edges);
    const position = Math.min(result.end_sample, this.store.known);
    for (const line of lines) this.noteRead(line, line.firstFrom(position + 1), position);
    return JSON.stringify(result);
  }

  private noteRead({ channel }: Transitions, reached: number, position: number): void {
    const { state } = this;
    if (reached > state.reached[channel] || position > state.position) this.options.onAdvance();
    state.reached[channel] = Math.max(state.reached[channel], reached);
    state.position = Math.max(state.position, position);
  }

  private dropOldEdges(): void {
    const { lookBack, backlog } = this.limits;
    const { reached, position } = this.state;
    for (const line of this.store.lines) {
      if (line.end - line.first <= lookBack) continue;
      const isExpected = reached.some(Boolean) && this.options.selected.includes(line.channel);
      const unread = reached[line.channel] || (isExpected ? line.firstFrom(position) : line.end);
      line.dropBefore(Math.max(unread, line.end - 2 * backlog) - lookBack);
    }
  }
}
