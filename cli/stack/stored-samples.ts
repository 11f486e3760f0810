import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { clockOf, decodeSamples, spelledOut } from '../../lib/bus/block-codec.ts';
import { checked } from '../../lib/bus/format.ts';
import type { Block, CaptureFormat } from '../../lib/model/block.ts';
import { fileError, LimitError } from '../../lib/model/errors.ts';
import type { SampleClock } from '../../lib/model/time.ts';
import { SampleBlock } from '../../proto/generated/tapline/v1/samples.ts';
import type { Arguments } from '../command.ts';
import { clearProgress, progressBar } from '../output/terminal.ts';
import { devicePath, type Gateway, rangeOf } from './gateway.ts';

const MAX_BYTES = 4e9;

/** An unbroken stretch of a capture. */
export interface StoredRun extends CaptureFormat {
  sampleRate: number;
  capture: string;
  start: number;
  end: number;
  /** Of its first sample. */
  clock: SampleClock;
  /** Why samples are missing before it, if they are. */
  gapReason: string;
  /** Where its blocks lie in the scratch file. */
  offsets: [from: number, to: number];
}

/** A range of a device's samples, fetched into a scratch file, since decoders and file writers read without waiting. */
export class StoredSamples {
  readonly runs: StoredRun[] = [];
  private readonly descriptor: number;
  private size = 0;

  private constructor() {
    const folder = mkdtempSync(join(tmpdir(), 'tapline-'));
    this.descriptor = openSync(join(folder, 'samples'), 'w+');
    // Where an open file can be removed, it is gone however this process ends.
    const remove = (): void => rmSync(folder, { recursive: true, force: true });
    if (process.platform === 'win32') process.on('exit', () => (closeSync(this.descriptor), remove()));
    else remove();
  }

  /** `check` may refuse what has come so far. */
  static async fetch(gateway: Gateway, given: Arguments, check?: (runs: StoredRun[]) => void): Promise<StoredSamples> {
    const { headers, chunks } = await gateway.download(devicePath(given.operands[0], '/blocks'), rangeOf(given));
    const [samples, draw] = [new StoredSamples(), progressBar('Fetching')];
    let rest: Buffer = Buffer.alloc(0);
    let count = 0;
    for await (const chunk of chunks) {
      rest = Buffer.concat([rest, chunk]);
      for (let length; rest.length >= 4 && rest.length >= (length = 4 + rest.readUInt32LE()); count++) {
        samples.add(rest.subarray(0, length));
        rest = rest.subarray(length);
      }
      check?.(samples.runs);
      draw(count / Number(headers['tapline-blocks']));
    }
    clearProgress();
    return samples;
  }

  *blocksOf({ offsets }: StoredRun): Generator<Block & { clock: SampleClock }> {
    const read = (at: number, length: number): Buffer => {
      const bytes = Buffer.allocUnsafe(length);
      return bytes.subarray(0, readSync(this.descriptor, bytes, 0, length, at));
    };
    for (let at = offsets[0], length; at < offsets[1]; at += 4 + length) {
      const message = SampleBlock.decode(read(at + 4, (length = read(at, 4).readUInt32LE())));
      yield { ...decodeSamples(message)!, clock: clockOf(message) };
    }
  }

  private add(framed: Buffer): void {
    const block = checked('block of samples', SampleBlock.decode(framed.subarray(4)));
    const { capture, start, end, sampleRate, channels, gapReason } = block;
    let run = this.runs.at(-1);
    if (start === end || (run?.capture === capture && start < run.end)) return;
    if (this.size > MAX_BYTES)
      throw new LimitError('That range holds more than 4 GB of stored samples. Choose a shorter one.');
    if (run?.capture !== capture || run.end !== start) {
      const format = { sampleRate, channels: spelledOut(channels) };
      this.runs.push(
        (run = { ...format, capture, start, end, clock: clockOf(block), gapReason, offsets: [this.size, 0] }),
      );
    }
    try {
      writeFileSync(this.descriptor, framed);
    } catch (error) {
      throw fileError('write to', tmpdir(), error);
    }
    [run.end, run.offsets[1]] = [end, (this.size += framed.length)];
  }
}
