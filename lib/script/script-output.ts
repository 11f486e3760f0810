import { RECORD_ALLOWANCE } from '../decode/decoder.ts';
import { LimitError, TaplineError } from '../model/errors.ts';
import {
  type DecodedRecord,
  type Emit,
  type Fields,
  type Item,
  type Log,
  type Packet,
  pointOf,
  type Vac,
} from '../model/records.ts';
import { formatCount } from '../model/units.ts';
import { FIRST_MARK, MARK_LETTERS, Op, SEPARATOR, STATUSES } from './protocol.ts';
import { type Calls, parseRequest } from './sandbox.ts';

/** Text allowed between two advances through a capture, and in one record. */
const TEXT_ALLOWANCE = 64 << 20;
const MAX_RECORD_TEXT = 128 << 10;
const MAX_VACS = 256;
/** A root packet with no end waits for its children, but not for more than this. */
const MAX_HELD_PACKETS = 4096;

interface State {
  vacs: Map<number, Vac & { hasPoints: boolean }>;
  hasRoot: boolean;
  /** A root whose end is still open, and its children so far. */
  held: Packet[];
}

function toPosition(value: unknown): number {
  return Math.min(Math.max(0, Math.floor(Number(value)) || 0), Number.MAX_SAFE_INTEGER);
}

const toSmall = (value: unknown): number => Math.min(toPosition(value), 2 ** 31 - 1);

/** Makes records of what a script outputs, whatever it passes, and stops a flood of them. */
export class ScriptOutput {
  private readonly state: State;
  private recordsLeft = RECORD_ALLOWANCE;
  private textLeft = TEXT_ALLOWANCE;

  constructor(
    private readonly decoder: string,
    private readonly scriptName: string,
    private readonly sink: Emit,
    /** How far the script has read, for records that have no position of their own. */
    private readonly position: () => number,
    saved?: unknown,
  ) {
    this.state = (saved as State | undefined) ?? { vacs: new Map(), hasRoot: false, held: [] };
  }

  readonly calls: Calls = {
    log: (level, message, sample) =>
      this.log(level === 'error' || level === 'warning' ? level : 'info', String(message), sample),
    createVac: (id, unit, color, title) => {
      this.retireVac(id, 'vac_cleared');
      if (this.state.vacs.size >= MAX_VACS)
        throw new LimitError(`${this.scriptName} passed the limit of ${MAX_VACS} VACs.`);
      const vac = toSmall(id);
      this.state.vacs.set(vac, {
        vac,
        title: shortText(title),
        unit: shortText(unit),
        color: shortText(color) || undefined,
        hasPoints: false,
      });
    },
    removeVac: (id) => this.retireVac(id, 'vac_removed'),
    setVacSize: (id, size) => this.restyle(id, { size: Math.min(5, Math.max(0, Number(size) || 0)) }),
    setVacColor: (id, color) => this.restyle(id, { color: shortText(color) || undefined }),
    setVacUnit: (id, unit) => this.restyle(id, { unit: shortText(unit) }),
  };

  /** The script has advanced through its input. */
  renewAllowance(extraRecords = 0): void {
    this.recordsLeft = RECORD_ALLOWANCE + extraRecords;
    this.textLeft = TEXT_ALLOWANCE;
  }

  operate(op: Op, box: Float64Array, text = ''): void {
    const { decoder } = this;
    const [channel, start, value] = [toSmall(box[1]), toPosition(box[2]), box[4]];
    const end = Math.max(start, toPosition(box[3]));
    if (op === Op.Byte) return this.emit({ kind: 'byte', decoder, channel, start, end, value: value & 0xff });
    if (op === Op.Point) {
      const vac = this.state.vacs.get(box[1]);
      if (!vac || !Number.isFinite(value)) return this.charge(0);
      vac.hasPoints = true;
      return this.emit(pointOf(decoder, vac, start, value));
    }
    const parts = text.split(SEPARATOR);
    if (op === Op.Packet) return this.addPacket(value === 1, channel, start, box[3], parts);
    const [type, fields] = parts[0] ? parseRequest(parts[0]) : [];
    const marksFrom = 1 + box[5];
    const item: Item = {
      kind: 'item',
      decoder,
      type: shortText(type ?? 'item'),
      channel,
      start,
      end,
      text: parts.slice(1, marksFrom),
    };
    if (fields) item.fields = checkFields(fields);
    if (STATUSES[value]) item.status = STATUSES[value];
    const marks: [number, string][] = [];
    for (let at = FIRST_MARK; at < box[6]; at += 2) marks.push([toPosition(box[at]), MARK_LETTERS[box[at + 1]]]);
    for (let at = marksFrom; at < parts.length; at += 2) marks.push([toPosition(parts[at]), shortText(parts[at + 1])]);
    if (marks.length > 0) item.marks = marks;
    this.emit(item, text.length);
  }

  log(level: Log['level'], message: string, sample: unknown = this.position()): void {
    this.emit(
      { kind: 'log', decoder: this.decoder, level, sample: toPosition(sample), message: message.slice(0, 4096) },
      message.length,
    );
  }

  event(type: string, message: string, fields: Fields, textLength = 0): void {
    this.emit({ kind: 'event', decoder: this.decoder, type, sample: this.position(), message, fields }, textLength);
  }

  releaseHeldPackets(): void {
    const { held } = this.state;
    if (held.length > 0) held[0].end = held.reduce((end, packet) => Math.max(end, packet.end), 0);
    for (const packet of held.splice(0)) this.sink(packet);
  }

  save(): unknown {
    return this.state;
  }

  private addPacket(isRoot: boolean, channel: number, start: number, to: number, texts: string[]): void {
    const { state, decoder } = this;
    const [title, content = '', titleColor, contentColor] = texts;
    const end = Math.max(start, toPosition(to));
    const packet: Packet = {
      kind: 'packet',
      decoder,
      type: 'packet',
      channel,
      start,
      end,
      text: [content],
      title: shortText(title),
    };
    if (!isRoot && state.hasRoot) packet.child = true;
    if (titleColor || contentColor) packet.colors = [shortText(titleColor), shortText(contentColor)];
    this.charge(packet.text[0].length);
    state.hasRoot = true;
    if (!packet.child || state.held.length >= MAX_HELD_PACKETS) this.releaseHeldPackets();
    if (packet.child ? state.held.length > 0 : to < 0) state.held.push(packet);
    else this.sink(packet);
  }

  /** Points that are already out cannot be taken back, so viewers are told that they no longer count. */
  private retireVac(id: unknown, type: string): void {
    const vac = this.state.vacs.get(Number(id));
    this.state.vacs.delete(Number(id));
    if (vac?.hasPoints) this.event(type, `${vac.title} starts afresh here.`, { vac: vac.vac });
  }

  private restyle(id: unknown, change: Partial<Vac>): void {
    Object.assign(this.state.vacs.get(Number(id)) ?? {}, change);
  }

  private emit(record: DecodedRecord, textLength = 0): void {
    this.charge(textLength);
    this.sink(record);
  }

  private charge(textLength: number): void {
    if (textLength > MAX_RECORD_TEXT)
      throw new LimitError(`${this.scriptName} passed the output limit of 128 KB of text in one record.`);
    if (--this.recordsLeft >= 0 && (this.textLeft -= textLength) >= 0) return;
    const limit =
      this.recordsLeft < 0 ? `${formatCount(RECORD_ALLOWANCE)} records` : `${TEXT_ALLOWANCE >> 20} MB of text`;
    throw new LimitError(
      `${this.scriptName} passed the output limit of ${limit} without getting further in the signal.`,
    );
  }
}

function shortText(value: unknown): string {
  return String(value ?? '').slice(0, 256);
}

function checkFields(given: unknown): Fields {
  const isPlain = (value: unknown): boolean => typeof value === 'number' || typeof value === 'string';
  // JSON has turned NaN into null, which means that the field is absent.
  const entries =
    typeof given === 'object' && !Array.isArray(given)
      ? Object.entries(given!).filter(([, value]) => value !== null)
      : undefined;
  if (
    entries?.every(
      ([, value]) => isPlain(value) || typeof value === 'boolean' || (Array.isArray(value) && value.every(isPlain)),
    )
  ) {
    return Object.fromEntries(entries);
  }
  throw new TaplineError(
    'dec_item_set_type takes an object of numbers, text, true or false, and lists of numbers or text.',
  );
}
