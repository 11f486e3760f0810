export type Query = Record<string, string | number | boolean | readonly string[] | undefined>;

/** How shared code reads from the gateway. Grafana's panels bring their own, which goes through its proxy. */
export type Get = <Answer>(path: string, query?: Query, signal?: AbortSignal) => Promise<Answer>;

const UNREACHABLE = 'Tapline cannot be reached.';

/** A refusal in the gateway's own words. Status 0 means that it could not be reached. */
export class GatewayError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

export function addressOf(path: string, query: Query = {}): string {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    [value ?? []].flat().map((each) => [name, String(each)]),
  );
  return `/api/${path}${pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : ''}`;
}

async function request<Answer>(address: string, init: RequestInit): Promise<Answer> {
  const response = await fetch(address, init).catch(() => undefined);
  const body = await response?.json().catch(() => undefined);
  if (!response || body === undefined) throw new GatewayError(UNREACHABLE, 0);
  if (!response.ok) throw new GatewayError(body.error, response.status);
  return body;
}

export const get: Get = (path, query, signal) => request(addressOf(path, query), { signal });

export function send<Answer>(method: string, path: string, body?: object, query?: Query): Promise<Answer> {
  const content =
    body instanceof Blob
      ? { body, headers: { 'content-type': 'application/octet-stream' } }
      : body && { body: JSON.stringify(body), headers: { 'content-type': 'application/json' } };
  return request(addressOf(path, query), { method, ...content });
}

const RECONNECT_MS = 500;

/** Keeps a socket open until the signal aborts. `query` is asked at each opening, so that it can resume. */
export type Listen = <Message>(
  path: string,
  query: () => Query,
  signal: AbortSignal,
  onMessage: (message: Message) => void,
) => void;

export const listen: Listen = (path, query, signal, onMessage) => {
  if (signal.aborted) return;
  const socket = new WebSocket(location.origin.replace('http', 'ws') + addressOf(path, query()));
  // Closing a socket that is still opening would be logged as an error.
  const close = (): void =>
    socket.readyState === WebSocket.CONNECTING ? void (socket.onopen = close) : socket.close();
  signal.addEventListener('abort', close);
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    if (!signal.aborted && !('error' in message)) onMessage(message);
  };
  socket.onclose = () => {
    signal.removeEventListener('abort', close);
    setTimeout(() => listen(path, query, signal, onMessage), RECONNECT_MS);
  };
};
