import { LimitError, messageOf, UnavailableError } from '../../../lib/model/errors.ts';
import type { Connection, Parameters } from './clickhouse.ts';

const MAX_WAITING = 256;
const MAX_WAIT_MS = 10_000;
/** ClickHouse's codes for too many rows or bytes, and for too much time or memory. */
const LIMIT_CODES = ['158', '159', '160', '241', '307', '396'];

/** The number of rows is judged from the index, before any is read. Two threads leave room for writing. */
export const LIMITS = [
  'max_rows_to_read = 50000000',
  'max_execution_time = 10',
  'max_memory_usage = 1000000000',
  'max_threads = 2',
  'do_not_merge_across_partitions_select_final = 1',
];

/** The connections that answer questions. However slow they are, the writer has its own. */
export class Readers {
  private readonly waiting: ((connection: Connection) => void)[] = [];

  constructor(private readonly idle: Connection[]) {}

  select<Row extends unknown[]>(query: string, parameters?: Parameters, ...settings: string[]): Promise<Row[]> {
    return this.use((connection) => connection.select<Row>(query, parameters, ...LIMITS, ...settings));
  }

  async use<Result>(task: (connection: Connection) => Promise<Result>): Promise<Result> {
    const connection = this.idle.pop() ?? (await this.nextFree());
    try {
      return await task(connection);
    } catch (error) {
      if (LIMIT_CODES.includes(String((error as { code?: string }).code)))
        throw new LimitError('That query would read too much. Ask for a shorter range, or for fewer decoders.');
      throw new UnavailableError(`ClickHouse did not answer: ${messageOf(error).slice(0, 500)}`, { cause: error });
    } finally {
      if (this.waiting.length > 0) this.waiting.shift()!(connection);
      else this.idle.push(connection);
    }
  }

  private nextFree(): Promise<Connection> {
    const busy = new LimitError('History is busy with other queries. Try again.');
    if (this.waiting.length >= MAX_WAITING) throw busy;
    return new Promise((resolve, reject) => {
      const take = (connection: Connection): void => (clearTimeout(timer), resolve(connection));
      const timer = setTimeout(() => (this.waiting.splice(this.waiting.indexOf(take), 1), reject(busy)), MAX_WAIT_MS);
      this.waiting.push(take);
    });
  }
}
