import { type IncomingMessage, request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { text } from 'node:stream/consumers';
import { codeOf, messageOf, TaplineError, UnavailableError, UsageError } from '../../lib/model/errors.ts';
import type { Arguments, Flag } from '../command.ts';
import { DATA_FLAG, dataFolderOf, readStackFile, type StackFile } from './data-folder.ts';

export const STACK_FLAGS: Record<string, Flag> = {
  data: DATA_FLAG,
  url: { value: 'URL', help: "The stack's address, in place of --data" },
  token: { value: 'TOKEN', help: 'The token that goes with --url' },
};
export const STACK_VARIABLES = Object.keys(STACK_FLAGS);

type Query = Record<string, string | undefined>;

/** The running stack, through its HTTP API. `fetch` is not used, since it gives up on a stream that is quiet. */
export class Gateway {
  /** Undefined if the stack was named by its URL. */
  readonly stack: StackFile | undefined;
  private readonly url: string;
  private readonly token: string | undefined;

  constructor(given: Arguments) {
    this.stack = given.text('url') ? undefined : readStackFile(dataFolderOf(given));
    const url = given.text('url') ?? this.stack?.url;
    if (!url)
      throw new TaplineError(
        `No Tapline runs on ${dataFolderOf(given)}. Start one with tapline up, or give its --data or --url.`,
      );
    if (!/^https?:$/.test(URL.parse(url)?.protocol ?? ''))
      throw new UsageError('--url must look like http://127.0.0.1:7420.');
    [this.url, this.token] = [url.replace(/\/$/, ''), given.text('token') ?? this.stack?.token];
  }

  async json<Answer>(path: string, query: Query = {}, method = 'GET', body?: unknown): Promise<Answer> {
    return this.parse(await text(await this.send(path, query, method, body)));
  }

  /** The values of a stream of JSON lines, as many at a time as have arrived. */
  async *lines<Value extends object>(path: string, query: Query): AsyncGenerator<Value[]> {
    const response = await this.send(path, query, 'GET');
    let rest = '';
    try {
      for await (const chunk of response.setEncoding('utf8')) {
        const lines = (rest + chunk).split('\n');
        rest = lines.pop()!;
        const values = lines.map((line) => this.parse<Value | { error: string }>(line));
        const last = values.at(-1);
        if (!last || !('error' in last)) yield values as Value[];
        else {
          yield values.slice(0, -1) as Value[];
          throw new UnavailableError(`The output is incomplete. ${last.error}`);
        }
      }
    } catch (error) {
      throw codeOf(error) === 'ECONNRESET'
        ? new UnavailableError('The output is incomplete: the stack closed the connection. Try again.')
        : error;
    }
  }

  private async send(path: string, query: Query, method: string, body?: unknown): Promise<IncomingMessage> {
    const search = new URLSearchParams(
      Object.entries(query).filter((pair): pair is [string, string] => Boolean(pair[1])),
    );
    const headers = {
      ...(this.token && { authorization: `Bearer ${this.token}` }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
    };
    const response = await new Promise<IncomingMessage>((resolve, reject) =>
      (this.url.startsWith('https') ? httpsRequest : httpRequest)(
        `${this.url}${path}?${search}`,
        { method, headers, agent: false },
        resolve,
      )
        .on('error', (error) =>
          reject(
            new UnavailableError(
              `Cannot reach Tapline at ${this.url} (${codeOf(error) ?? messageOf(error)}). Check that it runs.`,
            ),
          ),
        )
        .end(JSON.stringify(body)),
    );
    if (response.statusCode === 200) return response;
    const { error } = this.parse<{ error: string }>(await text(response));
    throw new (
      response.statusCode === 400 ? UsageError : response.statusCode === 503 ? UnavailableError : TaplineError
    )(error);
  }

  private parse<Value>(json: string): Value {
    try {
      return JSON.parse(json);
    } catch {
      throw new TaplineError(`${this.url} does not answer as Tapline does. Check the address.`);
    }
  }
}
