import { createRequire } from 'node:module';
import { type ClickHouseClient, createClient } from '@clickhouse/client';
import { messageOf, TaplineError, UnavailableError, UsageError } from '../../lib/model/errors.ts';

export interface StoreOptions {
  /** The URL of a server. Without one, ClickHouse runs inside this process. */
  clickhouse?: string;
  /** Where the embedded one keeps its data. */
  folder: string;
}

/** Reads have a connection of their own, since an embedded one runs its queries in turn. */
export interface Store {
  writer: ClickHouseClient;
  reader: ClickHouseClient;
}

export async function openStore({ clickhouse, folder }: StoreOptions): Promise<Store> {
  if (clickhouse !== undefined && !/^https?:$/.test(URL.parse(clickhouse)?.protocol ?? '')) {
    throw new UsageError('--clickhouse must look like http://USER:PASSWORD@HOST:8123.');
  }
  const connect = clickhouse
    ? (): ClickHouseClient => createClient({ url: clickhouse, log: { level: 127 } })
    : embedded(folder);
  try {
    const store = { writer: connect(), reader: connect() };
    await store.writer.command({ query: 'CREATE DATABASE IF NOT EXISTS tapline' });
    return store;
  } catch (error) {
    const where = clickhouse ? `at ${new URL(clickhouse).host}` : `in ${folder}`;
    const remedy = clickhouse
      ? 'Check the address and the credentials'
      : 'Check that no other process uses that folder';
    throw new UnavailableError(`Cannot open ClickHouse ${where}: ${messageOf(error) || 'no answer'}. ${remedy}.`);
  }
}

function embedded(path: string): () => ClickHouseClient {
  try {
    const { createChdbConnection } = createRequire(import.meta.url)('chdb/connection');
    return () => createClient({ connection: createChdbConnection({ path }) } as object);
  } catch (cause) {
    throw new TaplineError(
      'Embedded ClickHouse (chdb) is not installed, or does not run on this system. Give --clickhouse the URL of a server.',
      { cause },
    );
  }
}

/** Rows as arrays. Every 64-bit integer that Tapline stores is below 2^53, so none is quoted. */
export async function select<Row extends unknown[]>(
  client: ClickHouseClient,
  query: string,
  parameters: Record<string, unknown> = {},
): Promise<Row[]> {
  const result = await client.query({
    query,
    query_params: parameters,
    format: 'JSONCompactEachRow',
    clickhouse_settings: { output_format_json_quote_64bit_integers: 0 },
  });
  return result.json<Row>();
}
