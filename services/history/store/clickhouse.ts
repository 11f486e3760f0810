import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { type ClickHouseClient, createClient } from '@clickhouse/client';
import { fileError, messageOf, TaplineError, UnavailableError, UsageError } from '../../../lib/model/errors.ts';
import type { Tls } from '../../../lib/service/tls.ts';

export interface StoreOptions {
  /** The URL of a server. Without one, ClickHouse runs inside this process. */
  clickhouse?: string;
  /** Where the embedded one keeps its data. */
  folder: string;
}

const CONNECTIONS = 4;

export type Parameters = Record<string, unknown>;

/** The columns of a table, as `name Type`, in the order in which rows hold them. */
export interface Table {
  name: string;
  columns: string[];
}

/** One connection. An embedded one runs its queries in turn. */
export class Connection {
  constructor(
    private readonly client: ClickHouseClient,
    private readonly folder?: string,
  ) {}

  async command(query: string, parameters?: Parameters): Promise<void> {
    await this.client.command({ query, query_params: parameters });
  }

  /** The answer to a query that names its own format. */
  async bytes(query: string, parameters?: Parameters): Promise<Buffer> {
    return buffer((await this.client.exec({ query, query_params: parameters })).stream);
  }

  /** Rows as arrays. `settings` are in the query's text, since the client's own would stick to an embedded connection. */
  async select<Row extends unknown[]>(query: string, parameters?: Parameters, ...settings: string[]): Promise<Row[]> {
    const all = ['output_format_json_quote_64bit_integers = 0', ...settings];
    const lines = (await this.bytes(`${query} SETTINGS ${all} FORMAT JSONCompactEachRow`, parameters)).toString();
    return JSON.parse(`[${lines.trimEnd().replaceAll('\n', ',')}]`);
  }

  /** `rows` are in RowBinary. The embedded client takes only text, so there they go through a file. */
  async insert({ name, columns }: Table, rows: Uint8Array): Promise<void> {
    const into = `INSERT INTO tapline.${name} (${columns.map((column) => column.split(' ')[0])})`;
    const settings = 'SETTINGS max_partitions_per_insert_block = 0, async_insert = 0, optimize_on_insert = 0';
    if (!this.folder) {
      const values = Readable.from([rows], { objectMode: false });
      return void (await buffer(
        (await this.client.exec({ query: `${into} ${settings} FORMAT RowBinary`, values })).stream,
      ));
    }
    const path = join(this.folder, 'inserting');
    try {
      writeFileSync(path, rows);
    } catch (error) {
      throw fileError('write to', this.folder, error);
    }
    await this.command(
      `${into} ${settings}, max_threads = 1 SELECT * FROM file({path:String}, RowBinary, '${columns}')`,
      { path },
    );
    rmSync(path);
  }

  close(): Promise<void> {
    return this.client.close();
  }
}

/** The first is for writing. There are as many as Node has threads for embedded queries, so that one is always free for it. */
export async function openStore({ clickhouse, folder }: StoreOptions, tls: Tls = {}): Promise<Connection[]> {
  if (clickhouse !== undefined && !/^https?:$/.test(URL.parse(clickhouse)?.protocol ?? '')) {
    throw new UsageError('--clickhouse must look like http://USER:PASSWORD@HOST:8123.');
  }
  const connect = clickhouse ? remote(clickhouse, tls) : embedded(folder);
  try {
    const connections = Array.from({ length: CONNECTIONS }, connect);
    await connections[0].command('CREATE DATABASE IF NOT EXISTS tapline');
    return connections;
  } catch (error) {
    const where = clickhouse ? `at ${new URL(clickhouse).host}` : `in ${folder}`;
    const remedy = clickhouse
      ? 'Check the address and the credentials'
      : 'Check that no other process uses that folder';
    throw new UnavailableError(`Cannot open ClickHouse ${where}: ${messageOf(error) || 'no answer'}. ${remedy}.`);
  }
}

function remote(url: string, { ca, identity }: Tls): () => Connection {
  const own = identity && { cert: Buffer.from(identity.cert), key: Buffer.from(identity.key) };
  const tls = url.startsWith('https:') && ca ? { ca_cert: Buffer.from(ca.join('\n')), ...own } : undefined;
  return () => new Connection(createClient({ url, tls, request_timeout: 600_000, log: { level: 127 } }));
}

function embedded(path: string): () => Connection {
  try {
    const { createChdbConnection } = createRequire(import.meta.url)('chdb/connection');
    return () => {
      mkdirSync(path, { recursive: true });
      return new Connection(createClient({ connection: createChdbConnection({ path }) } as object), path);
    };
  } catch (cause) {
    throw new TaplineError(
      'Embedded ClickHouse (chdb) is not installed, or does not run on this system. Give --clickhouse the URL of a server.',
      { cause },
    );
  }
}
