import { type IncomingMessage, request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { text } from 'node:stream/consumers';
import { codeOf, messageOf, TaplineError, UnavailableError, UsageError } from '../../lib/model/errors.ts';
import { checkName } from '../../lib/model/names.ts';
import { formatTime, parseTime } from '../../lib/model/time.ts';
import { loadTls, type Tls } from '../../lib/service/tls.ts';
import type { Arguments, Flag } from '../command.ts';
import { DATA_FLAG, dataFolderOf, readStackFile, type StackFile } from './data-folder.ts';

export const STACK_FLAGS: Record<string, Flag> = {
  data: DATA_FLAG,
  url: { value: 'URL', help: "The stack's address, in place of --data" },
  token: { value: 'TOKEN', help: 'The token that goes with --url' },
  'tls-ca': { value: 'FILE', help: "The authority to trust, in place of the system's" },
};
export const STACK_VARIABLES = Object.keys(STACK_FLAGS);

export const RANGE_FLAGS: Record<string, Flag> = {
  from: { value: 'TIME', help: 'From this time on: ISO 8601, or a time ago such as -2h' },
  to: { value: 'TIME', help: 'Up to this time' },
};

/** A time with no zone is the user's local one, which the gateway may not share. */
export function rangeOf(given: Arguments): { from?: string; to?: string } {
  const [from, to] = ['from', 'to'].map((flag) => given.text(flag) && formatTime(parseTime(given.text(flag)!)));
  return { from, to };
}

export function devicePath(device: string, rest = ''): string {
  return `/api/devices/${checkName('device', device)}${rest}`;
}

type Query = Record<string, string | string[] | undefined>;

/** The running stack, through its HTTP API. `fetch` is not used, since it gives up on a stream that is quiet. */
export class Gateway {
  /** Undefined if the stack was named by its URL. */
  readonly stack: StackFile | undefined;
  readonly folder: string;
  readonly tls: Tls;
  private readonly url: string;
  private readonly token: string | undefined;

  constructor(given: Arguments) {
    this.folder = dataFolderOf(given);
    this.stack = given.text('url') ? undefined : readStackFile(this.folder);
    const url = given.text('url') ?? this.stack?.url;
    if (!url)
      throw new TaplineError(
        `No Tapline runs on ${this.folder}. Start one with tapline up, or give its --data or --url.`,
      );
    if (!/^https?:$/.test(URL.parse(url)?.protocol ?? ''))
      throw new UsageError('--url must look like http://127.0.0.1:7420.');
    [this.url, this.token] = [url.replace(/\/$/, ''), given.text('token') ?? this.stack?.tokens.editor];
    this.tls = loadTls(this.stack?.tls ?? { ca: given.text('tls-ca') });
  }

  async json<Answer>(path: string, query: Query = {}, method = 'GET', body?: unknown): Promise<Answer> {
    return this.parse(await text(await this.send(path, query, method, body)));
  }

  /** The values of a stream of JSON lines, as many at a time as have arrived. */
  async *lines<Value extends object>(path: string, query: Query): AsyncGenerator<Value[]> {
    let rest = '';
    for await (const chunk of chunksOf<string>((await this.send(path, query, 'GET')).setEncoding('utf8'))) {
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
  }

  async download(
    path: string,
    query: Query,
  ): Promise<{ headers: IncomingMessage['headers']; chunks: AsyncIterable<Buffer> }> {
    const response = await this.send(path, query, 'GET');
    return { headers: response.headers, chunks: chunksOf<Buffer>(response) };
  }

  private async send(path: string, query: Query, method: string, body?: unknown): Promise<IncomingMessage> {
    const search = new URLSearchParams(
      Object.entries(query).flatMap(([name, values]) =>
        [values].flat().flatMap((value) => (value ? [[name, value]] : [])),
      ),
    );
    const headers = {
      ...(this.token && { authorization: `Bearer ${this.token}` }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
    };
    const options = { method, headers, agent: false, ca: this.tls.ca, servername: this.tls.name };
    const response = await new Promise<IncomingMessage>((resolve, reject) =>
      (this.url.startsWith('https') ? httpsRequest : httpRequest)(`${this.url}${path}?${search}`, options, resolve)
        .on('error', (error) => {
          const cause = codeOf(error) ?? messageOf(error);
          const remedy = /CERT|SIGNATURE/.test(cause) ? 'Check the address and --tls-ca' : 'Check that it runs';
          reject(new UnavailableError(`Cannot reach Tapline at ${this.url} (${cause}). ${remedy}.`));
        })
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

async function* chunksOf<Chunk>(response: IncomingMessage): AsyncGenerator<Chunk> {
  try {
    yield* response;
  } catch (error) {
    throw codeOf(error) === 'ECONNRESET'
      ? new UnavailableError('The output is incomplete: the stack closed the connection. Try again.')
      : error;
  }
}
