import type { JsMsg } from '@nats-io/jetstream';
import { clockOf, readBlock, surveySamples } from '../../../lib/bus/block-codec.ts';
import { namesIn } from '../../../lib/bus/subjects.ts';
import { timeOf } from '../../../lib/model/time.ts';
import { counter } from '../../../lib/service/metrics.ts';
import type { Table } from '../store/clickhouse.ts';
import { RowBinary } from '../store/row-binary.ts';
import type { Intake, Load } from './intake.ts';

/** The table `activity` says of each stretch of this length which channels were ever high, and ever low. */
export const ACTIVITY_US = 10e6;
/** A block that is longer than this many stretches is noted only in its first. */
const MAX_STRETCHES = 300_000;

const BLOCKS: Table = {
  name: 'blocks',
  columns: [
    'device String',
    'place UInt64',
    'time_us Int64',
    'end_us Int64',
    'high UInt64',
    'low UInt64',
    'changes UInt32',
    'size UInt32',
    'data String',
  ],
};
const ACTIVITY: Table = { name: 'activity', columns: ['device String', 'time_us Int64', 'high UInt64', 'low UInt64'] };

const taken = counter('stored_sample_bytes', 'Bytes of sample blocks that history has taken from the bus');

export class BlockIntake implements Intake {
  private readonly blocks = new RowBinary();
  private readonly activity = new RowBinary();
  /** Each device's latest stretch, so that a block that adds nothing to it adds no row. */
  private readonly noted = new Map<string, { timeUs: number; masks: number[] }>();

  /** `base` is added to a block's place in its stream. */
  constructor(private readonly base: number) {}

  get bytes(): number {
    return this.blocks.length + this.activity.length;
  }

  prepare(message: JsMsg): () => void {
    return () => this.add(message);
  }

  take(): Load[] {
    return [
      [BLOCKS, this.blocks.take()],
      [ACTIVITY, this.activity.take()],
    ];
  }

  private add(message: JsMsg): void {
    const block = readBlock(message);
    if (!block) return;
    const { device } = namesIn(message.subject);
    const { data, seq } = message;
    const endUs = timeOf(clockOf(block), block.end);
    const { masks, changes } = surveySamples(block);
    this.blocks
      .text(device)
      .integer(this.base + seq)
      .integer(block.timeUs)
      .integer(endUs);
    for (const word of masks) this.blocks.uint32(word);
    this.blocks.uint32(changes).uint32(data.length).blob(data);
    taken.inc(data.length);
    const firstUs = block.timeUs - (block.timeUs % ACTIVITY_US);
    const untilUs = Math.min(Math.max(endUs, firstUs + 1), firstUs + MAX_STRETCHES * ACTIVITY_US);
    for (let timeUs = firstUs; timeUs < untilUs; timeUs += ACTIVITY_US) this.note(device, timeUs, masks);
  }

  private note(device: string, timeUs: number, masks: number[]): void {
    const noted = this.noted.get(device);
    const known = noted?.timeUs === timeUs ? noted.masks : [0, 0, 0, 0];
    if (masks.every((word, index) => (word & ~known[index]) === 0)) return;
    this.noted.set(device, { timeUs, masks: masks.map((word, index) => word | known[index]) });
    this.activity.text(device).integer(timeUs);
    for (const word of masks) this.activity.uint32(word);
  }
}
