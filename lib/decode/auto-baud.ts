import { type Block, levelAt, lowerBound, sliceBlock } from '../model/block.ts';
import { blockOfLines, EdgeWalker } from '../model/edges.ts';
import { fieldsOf } from '../model/form.ts';
import { AUTO_BAUD } from '../model/form-values.ts';
import { measureBaud, pulsesOf } from './baud.ts';
import type { Configured, Decoder, RunContext } from './decoder.ts';

/** The rate is measured on this many edges, or on fewer, but at least `FEWEST_EDGES`, after `PATIENCE` seconds. */
const ENOUGH_EDGES = 1000;
const FEWEST_EDGES = 40;
const PATIENCE = 1;

interface State {
  start: number;
  known: number;
  lines: { channel: number; level: number; edges: number[] }[];
  levels?: [number, number];
  /** Set once the rate is known. */
  rate?: number;
  inner?: unknown;
}

export function usesAutoBaud({ form, values }: Configured): boolean {
  return fieldsOf(form).some(({ kind, id }) => kind === 'baud' && values.get(id) === AUTO_BAUD);
}

/** The channels that a decoder's form names. */
export function channelsOf({ form, values }: Configured): number[] {
  const chosen = fieldsOf(form).flatMap(({ kind, id }) => (kind === 'channel' ? [values.get(id)] : []));
  return [...new Set(chosen.filter((channel) => typeof channel === 'number'))];
}

/** Holds back the first edges, measures their bit rate, and then runs the decoder from the start at that rate. */
export class AutoBaudDecoder implements Decoder {
  private state: State | undefined;
  private inner: Decoder | undefined;

  constructor(
    private readonly configured: Configured,
    private readonly context: RunContext,
  ) {
    this.state = context.saved as State | undefined;
    if (this.state?.rate) this.startInner(this.state.rate, this.state.inner);
  }

  push(block: Block): void {
    if (this.inner) return this.inner.push(block);
    const state = (this.state ??= {
      start: block.start,
      known: block.start,
      lines: channelsOf(this.configured).map((channel) => ({ channel, level: levelAt(block, 0, channel), edges: [] })),
    });
    const walker = new EdgeWalker(state.levels);
    walker.walk(block, (channel, sample) => state.lines.find((line) => line.channel === channel)?.edges.push(sample));
    [state.levels, state.known] = [walker.levels, block.end];

    // The deadline follows from the edges alone, so that block cuts change nothing.
    const edges = state.lines.flatMap((line) => line.edges.slice(0, ENOUGH_EDGES)).sort((a, b) => a - b);
    if (edges.length < FEWEST_EDGES) return;
    const patient = Math.max(
      edges[FEWEST_EDGES - 1] + 1,
      edges[0] + Math.ceil(PATIENCE * this.context.format.sampleRate!),
    );
    const deadline = Math.min(patient, (edges[ENOUGH_EDGES - 1] ?? Infinity) + 1);
    if (deadline > block.end) return;
    this.measureAndReplay(state, deadline);
    if (deadline < block.end) this.push(sliceBlock(block, deadline, block.end));
  }

  finish(): void {
    if (!this.inner && this.state) this.measureAndReplay(this.state, this.state.known);
    this.inner?.finish();
  }

  save(): unknown {
    return this.state && { ...this.state, inner: this.inner?.save() };
  }

  private measureAndReplay(state: State, end: number): void {
    const { id, format, emit } = this.context;
    const lines = state.lines
      .splice(0)
      .map((line) => ({ ...line, edges: line.edges.slice(0, lowerBound(line.edges, end)) }));
    const result = measureBaud(
      lines.flatMap(({ edges }) => pulsesOf(edges)),
      format.sampleRate!,
    );
    if (!result) return;
    const { measured, nearestStandard, chosen } = result;
    const message = `Measured ${measured} baud; the nearest standard rate is ${nearestStandard}. Decoding at ${chosen}.`;
    emit({
      kind: 'event',
      decoder: id,
      type: 'baud',
      sample: state.start,
      message,
      fields: { measured, standard: nearestStandard, chosen },
    });
    state.rate = chosen;
    this.startInner(chosen).push(blockOfLines(state.start, end, lines));
  }

  private startInner(rate: number, saved?: unknown): Decoder {
    const values = new Map(this.configured.values);
    for (const { kind, id } of fieldsOf(this.configured.form))
      if (kind === 'baud' && values.get(id) === AUTO_BAUD) values.set(id, rate);
    const file = this.context.file && { ...this.context.file, readAhead: undefined };
    return (this.inner = this.configured.start(values, { ...this.context, file, saved }));
  }
}
