import { TaplineError } from '../../../lib/model/errors.ts';
import type { Connection } from './clickhouse.ts';

/** After a power cut many small parts may be broken, and ClickHouse must set them aside instead of refusing to start. */
const ROBUST = 'max_suspicious_broken_parts = 100000, old_parts_lifetime = 90';
const TIME = "fromUnixTimestamp64Micro(time_us, 'UTC') AS time";
const view = (name: string, shelf: string, columns: string): string =>
  `CREATE OR REPLACE VIEW tapline.${name} AS SELECT device, decoder, capture, ${TIME}, ${columns}
   FROM tapline.records FINAL WHERE shelf = '${shelf}'`;
const SPAN = 'kind, type, channel, start, start + length AS end, text[1] AS label, fields, status';

/**
 * Applied in order at start. One that has been released is never edited, and each can safely run twice.
 * Every table's key is its rows' identity, so storing anything twice changes nothing.
 */
const MIGRATIONS: string[][] = [
  [
    `CREATE TABLE IF NOT EXISTS tapline.records (
      device LowCardinality(String),
      decoder LowCardinality(String),
      epoch UInt64 CODEC(Delta, ZSTD),
      sequence UInt64 CODEC(Delta, ZSTD),
      capture LowCardinality(String),
      shelf LowCardinality(String),
      kind LowCardinality(String),
      time_us Int64 CODEC(Delta, ZSTD),
      start UInt64 CODEC(Delta, ZSTD),
      length UInt64 CODEC(ZSTD),
      type LowCardinality(String),
      channel UInt32 CODEC(ZSTD),
      text Array(String) CODEC(ZSTD),
      fields String CODEC(ZSTD),
      status LowCardinality(String),
      value Float64 CODEC(ZSTD),
      title LowCardinality(String),
      unit LowCardinality(String),
      style String CODEC(ZSTD),
      elements Array(Float64) CODEC(ZSTD),
      INDEX by_time time_us TYPE minmax GRANULARITY 1
    ) ENGINE = ReplacingMergeTree
    PARTITION BY (shelf, intDiv(time_us, if(shelf IN ('items', 'packets', 'logs'), 86400000000, 604800000000)))
    ORDER BY (device, decoder, epoch, sequence) SETTINGS index_granularity_bytes = 2000000, ${ROBUST}`,

    `CREATE TABLE IF NOT EXISTS tapline.rollups (
      device LowCardinality(String),
      width_s UInt32 CODEC(ZSTD),
      bucket_us Int64 CODEC(Delta, ZSTD),
      decoder LowCardinality(String),
      epoch UInt64 CODEC(ZSTD),
      first UInt64 CODEC(Delta, ZSTD),
      last UInt64 CODEC(Delta, ZSTD),
      capture LowCardinality(String),
      channel UInt32 CODEC(ZSTD),
      title LowCardinality(String),
      unit LowCardinality(String),
      style LowCardinality(String),
      time_us Int64 CODEC(Delta, ZSTD),
      count UInt64 CODEC(ZSTD),
      min Float64 CODEC(ZSTD),
      max Float64 CODEC(ZSTD),
      sum Float64 CODEC(ZSTD),
      latest Float64 CODEC(ZSTD)
    ) ENGINE = ReplacingMergeTree(last) PARTITION BY intDiv(bucket_us, 604800000000)
    ORDER BY (device, width_s, bucket_us, decoder, epoch, first) SETTINGS index_granularity = 2048, ${ROBUST}`,

    `CREATE TABLE IF NOT EXISTS tapline.blocks (
      device LowCardinality(String),
      place UInt64 CODEC(Delta, ZSTD),
      time_us Int64 CODEC(Delta, ZSTD),
      end_us Int64 CODEC(Delta, ZSTD),
      high UInt64 CODEC(ZSTD),
      low UInt64 CODEC(ZSTD),
      changes UInt32 CODEC(ZSTD),
      size UInt32 CODEC(ZSTD),
      data String CODEC(ZSTD),
      pinned UInt8 DEFAULT 0,
      INDEX by_start time_us TYPE minmax GRANULARITY 1,
      INDEX by_end end_us TYPE minmax GRANULARITY 1
    ) ENGINE = ReplacingMergeTree PARTITION BY (pinned, intDiv(end_us, 86400000000))
    ORDER BY (device, place) SETTINGS index_granularity = 1024, index_granularity_bytes = 1000000, ${ROBUST}`,

    `CREATE TABLE IF NOT EXISTS tapline.activity (
      device LowCardinality(String),
      time_us Int64 CODEC(Delta, ZSTD),
      high SimpleAggregateFunction(groupBitOr, UInt64) CODEC(ZSTD),
      low SimpleAggregateFunction(groupBitOr, UInt64) CODEC(ZSTD)
    ) ENGINE = AggregatingMergeTree PARTITION BY intDiv(time_us, 86400000000) ORDER BY (device, time_us) SETTINGS ${ROBUST}`,

    view('items', 'items', `${SPAN}, value`),
    view('packets', 'packets', `${SPAN}, title`),
    view('points', 'points', 'start AS sample, channel AS vac, title, unit, value'),
    view('vectors', 'vectors', 'kind, start AS sample, channel AS vac, title, unit, elements, style'),
    view('gaps', 'gaps', 'start, start + length AS end, text[1] AS reason'),
    view('events', 'events', 'start AS sample, type, text[1] AS message, fields'),
    view('logs', 'logs', 'start AS sample, type AS level, text[1] AS message'),
  ],
];

export async function migrate(connection: Connection): Promise<void> {
  await connection.command(
    'CREATE TABLE IF NOT EXISTS tapline.migrations (number UInt32) ENGINE = MergeTree ORDER BY number',
  );
  const [[applied]] = await connection.select<[number]>('SELECT max(number) FROM tapline.migrations');
  if (applied > MIGRATIONS.length)
    throw new TaplineError(`This history has schema ${applied}, from a newer Tapline. Upgrade this one.`);
  for (let number = applied + 1; number <= MIGRATIONS.length; number++) {
    for (const query of MIGRATIONS[number - 1]) await connection.command(query);
    await connection.command(`INSERT INTO tapline.migrations SELECT ${number}`);
  }
}
