import type { RecordBatch, Row } from '../../../proto/generated/tapline/v1/records.ts';
import type { Connection, Table } from '../store/clickhouse.ts';
import { RowBinary } from '../store/row-binary.ts';

/** The widths of buckets, in seconds. */
export const ROLLUP_WIDTHS = [5, 120, 3600];

export const ROLLUPS: Table = {
  name: 'rollups',
  columns: [
    ...['device String', 'decoder String', 'capture String', 'title String', 'unit String', 'style String'],
    ...['channel UInt32', 'width_s UInt32', 'bucket_us Int64', 'epoch UInt64', 'first UInt64', 'last UInt64'],
    ...['time_us Int64', 'count UInt64', 'min Float64', 'max Float64', 'sum Float64', 'latest Float64'],
  ],
};

/** Consecutive points of one channel in one bucket. `first` and `last` are their sequence numbers. */
type Piece = Record<'device' | 'decoder' | 'capture' | 'title' | 'unit' | 'style', string> &
  Record<'channel' | 'width_s' | 'bucket_us' | 'epoch' | 'first' | 'last' | 'time_us', number> &
  Record<'count' | 'min' | 'max' | 'sum' | 'latest', number>;

const NAMES = ROLLUPS.columns.map((column) => column.split(' ')[0] as keyof Piece);

/**
 * Sums points up as they are stored. A piece is written again as it grows, under the same key, and its fullest version
 * wins. Any writer forms the same pieces from the same points, so one that repeats another's work counts nothing twice.
 */
export class Rollups {
  /** For each job, its epoch's last piece of each width, by channel. */
  private readonly jobs = new Map<string, { epoch: number; open: Map<number, Piece[]> }>();
  private readonly changed = new Set<Piece>();
  private readonly out = new RowBinary();

  constructor(private readonly connection: Connection) {}

  knows(job: string, { epoch }: RecordBatch): boolean {
    return this.jobs.get(job)?.epoch === epoch;
  }

  /** Takes up an epoch, from the pieces that an earlier writer left unless it is known to have had no point. */
  async open(job: string, { device, decoder, epoch }: RecordBatch, timeUs: number, isNew: boolean): Promise<void> {
    const open = new Map<number, Piece[]>();
    const query = `SELECT ${NAMES} FROM tapline.rollups
      WHERE device = {device:String} AND decoder = {decoder:String} AND epoch = {epoch:UInt64}
      AND (${ROLLUP_WIDTHS.map((width) => `(width_s = ${width} AND bucket_us >= {timeUs:Int64} - ${(width + 60) * 1e6})`).join(' OR ')})
      ORDER BY last DESC LIMIT 1 BY channel, width_s`;
    for (const cells of isNew ? [] : await this.connection.select(query, { device, decoder, epoch, timeUs })) {
      const piece = Object.fromEntries(NAMES.map((name, index) => [name, cells[index]])) as Piece;
      if (!open.has(piece.channel)) open.set(piece.channel, []);
      open.get(piece.channel)![ROLLUP_WIDTHS.indexOf(piece.width_s)] = piece;
    }
    this.jobs.set(job, { epoch, open });
  }

  add(job: string, { device, decoder, capture, epoch }: RecordBatch, sequence: number, row: Row): void {
    const { channel, title, unit, style, timeUs, value } = row;
    const { open } = this.jobs.get(job)!;
    const pieces = open.get(channel) ?? open.set(channel, []).get(channel)!;
    for (let level = 0; level < ROLLUP_WIDTHS.length; level++) {
      const width_s = ROLLUP_WIDTHS[level];
      const bucket_us = timeUs - (timeUs % (width_s * 1e6));
      let piece = pieces[level];
      if (sequence <= piece?.last) continue;
      if (piece?.bucket_us !== bucket_us || piece.capture !== capture || piece.title !== title || piece.unit !== unit) {
        const empty = { last: 0, time_us: 0, count: 0, min: value, max: value, sum: 0, latest: 0 };
        piece = pieces[level] = {
          device,
          decoder,
          capture,
          title,
          unit,
          style,
          channel,
          width_s,
          bucket_us,
          epoch,
          first: sequence,
          ...empty,
        };
      }
      piece.count++;
      piece.sum += value;
      piece.min = Math.min(piece.min, value);
      piece.max = Math.max(piece.max, value);
      piece.time_us = Math.max(piece.time_us, timeUs);
      [piece.last, piece.latest, piece.style] = [sequence, value, style];
      this.changed.add(piece);
    }
  }

  /** The rows of the pieces that have changed, the oldest first. */
  take(): Buffer {
    const { out } = this;
    for (const piece of this.changed) {
      out
        .text(piece.device)
        .text(piece.decoder)
        .text(piece.capture)
        .text(piece.title)
        .text(piece.unit)
        .text(piece.style);
      out.uint32(piece.channel).uint32(piece.width_s);
      for (const value of [piece.bucket_us, piece.epoch, piece.first, piece.last, piece.time_us, piece.count])
        out.integer(value);
      out.float(piece.min).float(piece.max).float(piece.sum).float(piece.latest);
    }
    this.changed.clear();
    return out.take();
  }
}
