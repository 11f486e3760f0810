// A client for the settings API. It needs only `fetch`, so it runs in Node and in a page that the gateway serves.
import type { SettingInfo, SettingsAnswer, SettingsChange } from '../model/api.ts';

const RETRY_MS = 250;

/** A refusal, with the service's own words and the HTTP status. */
export class SettingsError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** `Values` gives the type of each path that you use, such as `{ 'app/sample': string }`. */
export class SettingsClient<Values extends object = Record<string, unknown>> {
  /** `origin` is kept with each change that this client makes. */
  constructor(
    private readonly url: string,
    private readonly origin = 'client',
  ) {}

  /** With `at`, the settings as they were then: a record's `time`, or any time that `query` takes. */
  async list(prefix = '', at?: string): Promise<SettingInfo[]> {
    return ((await (await this.request('', { prefix, ...(at && { at }) })).json()) as SettingsAnswer).settings;
  }

  async get<Path extends keyof Values & string>(path: Path): Promise<Values[Path]> {
    const setting = (await this.list(path)).find((candidate) => candidate.path === path);
    if (!setting) throw new SettingsError(`There is no setting ${path}.`, 404);
    return setting.value as Values[Path];
  }

  /** Makes all of the changes or none. `expected` holds the revisions that settings must still be at. */
  async set(
    values: { [Path in keyof Values]?: Values[Path] | string },
    expected: { [Path in keyof Values]?: number } = {},
  ): Promise<SettingsAnswer> {
    const writes = Object.entries(values).map(([path, value]) => ({
      path,
      value,
      expected_revision: expected[path as keyof Values],
    }));
    const init = { method: 'PATCH', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ writes }) };
    return (await this.request('', { origin: this.origin }, init)).json();
  }

  /** Asks the device, and stores its answer. */
  async read<Path extends keyof Values & string>(path: Path): Promise<Values[Path]> {
    return (await (await this.request('/read', { path }, { method: 'POST' })).json()).value;
  }

  /** A snapshot, then every change once and in order, through any restart, until the signal aborts. */
  async *watch(prefix = '', signal?: AbortSignal): AsyncGenerator<SettingsChange> {
    for (
      let after: number | undefined;
      !signal?.aborted;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS))
    ) {
      try {
        const { body } = await this.request(
          '/watch',
          { prefix, ...(after !== undefined && { after: String(after) }) },
          { signal },
        );
        for await (const change of linesOf<SettingsChange>(body!)) {
          if ('error' in change) break;
          after = change.revision;
          yield change;
        }
      } catch (error) {
        if (error instanceof SettingsError && error.status !== 503) throw error;
      }
    }
  }

  private async request(path: string, query: Record<string, string>, init?: RequestInit): Promise<Response> {
    const response = await fetch(new URL(`/api/settings${path}?${new URLSearchParams(query)}`, this.url), init);
    if (!response.ok) throw new SettingsError((await response.json()).error, response.status);
    return response;
  }
}

async function* linesOf<Value>(body: ReadableStream<Uint8Array>): AsyncGenerator<Value> {
  const [reader, decoder] = [body.getReader(), new TextDecoder()];
  try {
    for (let rest = '', chunk; !(chunk = await reader.read()).done;) {
      const lines = (rest + decoder.decode(chunk.value, { stream: true })).split('\n');
      rest = lines.pop()!;
      for (const line of lines) yield JSON.parse(line);
    }
  } finally {
    await reader.cancel().catch(() => {});
  }
}
