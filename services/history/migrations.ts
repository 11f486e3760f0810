import type { ClickHouseClient } from '@clickhouse/client';
import { TaplineError } from '../../lib/model/errors.ts';
import { select } from './clickhouse.ts';

/** Applied in order at start. One that has been released is never edited, and each can safely run twice. */
const MIGRATIONS: string[][] = [
  [
    // One table, partitioned by the day of storing, makes each insert one part, which lands whole or not at all.
    `CREATE TABLE IF NOT EXISTS tapline.records (
      device LowCardinality(String),
      decoder LowCardinality(String),
      epoch UInt64 CODEC(Delta, ZSTD),
      sequence UInt64 CODEC(Delta, ZSTD),
      capture LowCardinality(String),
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
      stored_on Date,
      INDEX by_time time_us TYPE minmax GRANULARITY 1
    ) ENGINE = MergeTree PARTITION BY stored_on ORDER BY (device, decoder, epoch, sequence)`,
  ],
];

export async function migrate(client: ClickHouseClient): Promise<void> {
  await client.command({
    query: 'CREATE TABLE IF NOT EXISTS tapline.migrations (number UInt32) ENGINE = MergeTree ORDER BY number',
  });
  const [[applied]] = await select<[number]>(client, 'SELECT max(number) FROM tapline.migrations');
  if (applied > MIGRATIONS.length)
    throw new TaplineError(`This history has schema ${applied}, from a newer Tapline. Upgrade this one.`);
  for (let number = applied + 1; number <= MIGRATIONS.length; number++) {
    for (const query of MIGRATIONS[number - 1]) await client.command({ query });
    await client.insert({ table: 'tapline.migrations', values: [{ number }], format: 'JSONEachRow' });
  }
}
