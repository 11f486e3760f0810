import { type Block, lowerBound } from './block.ts';
import { blockOfLines } from './edges.ts';

interface Track {
  /** Fractional, so that rounding never adds up. */
  position: number;
  level: number;
  /** The level before the first of `edges`. */
  startLevel: number;
  edges: number[];
}

/** Sums of fractions fall a hair short of the whole number that they stand for. */
const ROUNDING_SLACK = 1e-6;

/** A signal under construction. A channel is low until it is written, and keeps its last level afterwards. */
export class Waveform {
  private readonly tracks = new Map<number, Track>();
  private taken = 0;

  constructor(readonly sampleRate: number) {}

  /** The position of the longest channel. */
  get length(): number {
    return Math.floor(Math.max(0, ...[...this.tracks.values()].map(({ position }) => position)) + ROUNDING_SLACK);
  }

  hold(channel: number, level: number, samples: number): void {
    if (!(samples > 0)) return;
    let track = this.tracks.get(channel);
    if (!track) this.tracks.set(channel, (track = { position: 0, level: 0, startLevel: 0, edges: [] }));
    if (level !== track.level) track.edges.push(Math.max(this.taken, Math.floor(track.position + ROUNDING_SLACK)));
    track.level = level;
    track.position += samples;
  }

  /** Lets channels keep their levels until `sample`, or until the longest of them ends. Returns that position. */
  idleUntil(sample: number, channels: Iterable<number> = this.tracks.keys()): number {
    const tracks = [...channels].flatMap((channel) => this.tracks.get(channel) ?? []);
    const end = Math.max(sample, ...tracks.map(({ position }) => position));
    for (const track of tracks) track.position = end;
    return end;
  }

  /** Removes and returns the samples from the end of the last block up to `end`. */
  take(end = this.length): Block {
    const lines = [...this.tracks].map(([channel, track]) => {
      const edges = track.edges.splice(0, lowerBound(track.edges, end));
      const level = track.startLevel;
      track.startLevel ^= edges.length & 1;
      return { channel, level, edges };
    });
    const block = blockOfLines(this.taken, end, lines);
    this.taken = end;
    return block;
  }
}
