import { LimitError, TaplineError } from '../model/errors.ts';
import type { Display, ShownChannel } from '../model/measurements.ts';
import type { Datum, Progress } from '../sdk/measurement.d.ts';
import { checkFigure } from './declaration.ts';

const MAX = { channels: 32, elements: 500_000, buckets: 600, buttons: 12, characters: 4000 };
const COUNTING = { start: 0, step: 1 };

export const textOf = (value: unknown): string => String(value).slice(0, MAX.characters);

export function captionsOf(captions: string[]): string[] {
  if (Array.isArray(captions) && captions.length <= MAX.buttons) return captions.map(textOf);
  throw new LimitError(`Give a list of up to ${MAX.buttons} buttons.`);
}

/** What a run has told of its progress, in bounded memory however long it lasts. */
export class Dialog {
  readonly display: Display = { buttons: [], channels: [] };
  handlers: NonNullable<Progress['buttons']> = {};
  private readonly pointsPerBucket = new Map<ShownChannel, number>();

  take({ message, fraction, data, icon, buttons, help, figure }: Progress): void {
    const { display } = this;
    if (message !== undefined) display.message = textOf(message);
    if (icon !== undefined) display.icon = textOf(icon);
    if (help !== undefined) display.help = textOf(help);
    if (Number.isFinite(fraction)) display.fraction = Math.max(0, Math.min(1, fraction!));
    if (figure) display.figure = checkFigure(figure);
    if (buttons) [display.buttons, this.handlers] = [captionsOf(Object.keys(buttons)), buttons];
    for (const datum of data ?? []) this.add(datum);
  }

  private add({ title, unit = '', color, value, axis = COUNTING, rowAxis = COUNTING }: Datum): void {
    const isScalar = typeof value === 'number';
    if (isScalar && !Number.isFinite(value)) return;
    const rows = isScalar ? [[value]] : typeof value?.[0] === 'object' ? (value as number[][]) : [value as number[]];
    const values = rows.flatMap((row) => Array.from(row ?? [NaN]));
    if (!values.every(Number.isFinite) || values.length !== rows.length * rows[0].length)
      throw new TaplineError(`The data "${title}" must be a number, a list of finite numbers, or equal rows of them.`);
    const { channels } = this.display;
    const others = channels.filter((channel) => channel.title !== textOf(title));
    if (
      others.length >= MAX.channels ||
      others.reduce((sum, each) => sum + each.values.length, values.length) > MAX.elements
    )
      throw new LimitError(`A dialog shows up to ${MAX.channels} channels, with ${MAX.elements} elements in all.`);
    const axes = isScalar ? [] : rows[0] === value ? [axis] : [rowAxis, axis];
    const point = { title: textOf(title), unit: textOf(unit), color, axes, values, rows: rows.length };
    let channel = channels.find((each) => !others.includes(each));
    if (!channel) channels.push((channel = { ...point, time_us: 0, history: [] }));
    Object.assign(channel, point, { time_us: Math.max(channel.time_us + 1, Date.now() * 1000) });
    if (isScalar) this.remember(channel, [channel.time_us, 1, value, value, value]);
  }

  /** When the buckets are used up, each two become one. Their extremes stay, so that a spike does. */
  private remember(channel: ShownChannel, point: number[]): void {
    const [{ history }, perBucket] = [channel, this.pointsPerBucket.get(channel) ?? 1];
    history.push(history.length > 0 && history.at(-1)![1] < perBucket ? merged(history.pop()!, point) : point);
    if (history.length <= MAX.buckets) return;
    channel.history = history.flatMap((bucket, at) =>
      at % 2 ? [] : [history[at + 1] ? merged(bucket, history[at + 1]) : bucket],
    );
    this.pointsPerBucket.set(channel, 2 * perBucket);
  }
}

function merged([, count, mean, min, max]: number[], later: number[]): number[] {
  const total = count + later[1];
  return [
    later[0],
    total,
    mean * (count / total) + later[2] * (later[1] / total),
    Math.min(min, later[3]),
    Math.max(max, later[4]),
  ];
}
