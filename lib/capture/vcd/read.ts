import { TaplineError } from '../../model/errors.ts';
import type { Capture, OpenOptions } from '../capture.ts';
import type { InputFile } from '../input-file.ts';
import { quote } from '../text/lines.ts';
import { chooseSignals } from '../text/signals.ts';
import { openTimed, type TimedRow } from '../timed.ts';
import { readHeader } from './header.ts';
import { Tokens } from './tokens.ts';

const NANOSECOND = 1_000_000n;
const LEVEL_LETTERS = /^[01xzuwlh-]+$/i;
const DUMP_KEYWORDS = new Set(['$dumpvars', '$dumpall', '$dumpon', '$dumpoff', '$end']);

/** The channels that one variable feeds. */
type Targets = { bit: number; channel: number }[];

/** Opens a value change dump (IEEE 1364, section 18). */
export function openVcd(file: InputFile, options: OpenOptions): Capture {
  const header = readHeader(new Tokens(file));
  if (header.signals.length === 0)
    throw new TaplineError(`${file.path} has no logic signals. Dump some wires or registers.`);
  if (header.tick === undefined) options.warn(`${file.path} has no $timescale: assuming 1 ns.`);
  const tick = header.tick ?? NANOSECOND;
  const names = header.signals.map(({ name }) => name);
  const { channels, omitted, channelOf } = chooseSignals(names, options);
  const targets = new Map<string, Targets>([...header.ids].map((id) => [id, []]));
  for (const [signal, { id, bit }] of header.signals.entries()) {
    if (channelOf[signal] >= 0) targets.get(id)!.push({ bit, channel: channelOf[signal] });
  }

  let hasReportedUnknowns = false;
  function* rows(): Generator<TimedRow> {
    const tokens = new Tokens(file);
    readHeader(tokens);
    const body = new Body(tokens, tick, targets, options.floatingLevel ?? 0);
    yield* body.rows();
    if (body.unknowns === 0 || hasReportedUnknowns) return;
    hasReportedUnknowns = true;
    options.warn(
      `${file.path} has ${body.unknowns} unknown levels (x, z, u), read as 0. For a pulled-up bus, --floating 1 reads z as 1.`,
    );
  }

  const source = { path: file.path, channels, sampleRate: header.sampleRate, rows, resolution: () => Number(tick) };
  return { ...openTimed(source, options), omitted };
}

class Body {
  unknowns = 0;
  private readonly words = [0, 0];
  private time: bigint | undefined;
  private hasChanges = false;

  constructor(
    private readonly tokens: Tokens,
    private readonly tick: bigint,
    private readonly targets: Map<string, Targets>,
    private readonly floatingLevel: number,
  ) {}

  *rows(): Generator<TimedRow> {
    const { tokens } = this;
    for (let token = tokens.next(); token !== undefined; token = tokens.next()) {
      if (token[0] !== '#') {
        this.apply(token);
        continue;
      }
      const time = /^#\d+$/.test(token) ? BigInt(token.slice(1)) * this.tick : undefined;
      if (this.time !== undefined && time !== this.time) {
        yield this.row();
        this.hasChanges = false;
      }
      if (time === undefined) throw this.damage(`${quote(token)} is not a time`);
      if (time < (this.time ?? 0n)) throw this.damage(`the time ${token} lies before the one above it`);
      this.time = time;
    }
    // A last time with no change after it marks the end.
    if (this.time !== undefined || this.hasChanges) yield { ...this.row(), isGap: !this.hasChanges };
  }

  private row(): TimedRow {
    return { time: this.time ?? 0n, low: this.words[0], high: this.words[1] };
  }

  private apply(token: string): void {
    const kind = token[0].toLowerCase();
    if (kind === '$') {
      if (!DUMP_KEYWORDS.has(token)) this.tokens.untilEnd(token);
      return;
    }
    const isScalar = kind !== 'b' && kind !== 'r' && kind !== 's';
    const value = isScalar ? kind : token.slice(1).toLowerCase();
    const id = isScalar ? token.slice(1) : this.tokens.next();
    const targets = this.targets.get(id ?? '');
    const isLogic = kind !== 'r' && kind !== 's';
    if (isLogic && !LEVEL_LETTERS.test(value)) throw this.damage(`${quote(token)} is not a value change`);
    if (!targets) throw this.damage(`${quote(token)} changes no declared signal`);
    this.hasChanges = true;
    if (!isLogic) return;
    const padding = value[0] === '1' || value[0] === 'h' ? '0' : value[0];
    for (const { bit, channel } of targets) {
      const level = this.levelOf(value[value.length - 1 - bit] ?? padding);
      this.words[channel >> 5] = (this.words[channel >> 5] & ~(1 << channel)) | (level << channel);
    }
  }

  private levelOf(letter: string): number {
    if (letter === '0' || letter === 'l') return 0;
    if (letter === '1' || letter === 'h' || (letter === 'z' && this.floatingLevel === 1)) return 1;
    this.unknowns++;
    return 0;
  }

  private damage(problem: string): TaplineError {
    const cause = this.tokens.mayBeCut ? 'The file is cut off there' : 'The file is damaged there';
    return this.tokens.lines.error(`${problem}. ${cause}; export it again.`);
  }
}
