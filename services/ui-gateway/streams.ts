import { once } from 'node:events';
import type { OutgoingHttpHeaders } from 'node:http';
import { promisify } from 'node:util';
import type { FastifyReply } from 'fastify';
import type { WebSocket } from 'ws';
import { LimitError, messageOf } from '../../lib/model/errors.ts';
import { observe } from '../../lib/service/metrics.ts';

const MAX_STREAMS = 512;
const CLOSE = { done: 1000, failed: 1011 };
/** So that a peer that has vanished is noticed, and a proxy does not close a quiet socket. */
const PING_MS = 30_000;
let openStreams = 0;

observe('open_streams', 'Streams and sockets that the gateway serves', [], () => [[{}, openStreams]]);

type Producer<Piece> = (signal: AbortSignal) => AsyncIterable<Piece>;

/** Each piece is made only when the one before has left, so a client that never reads costs one piece of memory. */
async function pump<Piece>(
  produce: Producer<Piece>,
  signal: AbortSignal,
  send: (piece: Piece) => Promise<unknown>,
): Promise<void> {
  if (openStreams >= MAX_STREAMS)
    throw new LimitError(`The gateway serves ${MAX_STREAMS} streams already. Close some, or try again.`);
  openStreams++;
  try {
    for await (const piece of produce(signal)) await send(piece);
  } finally {
    openStreams--;
  }
}

/** A failure after the first piece breaks the connection, unless `lastWords` has a way to tell it. */
export async function sendBytes(
  reply: FastifyReply,
  type: string,
  produce: Producer<Uint8Array | string>,
  lastWords?: (error: unknown) => string,
): Promise<void> {
  const { raw } = reply;
  const closed = new AbortController();
  raw.on('close', () => closed.abort());
  const begin = (): void => {
    if (raw.headersSent) return;
    reply.hijack();
    raw.writeHead(200, { ...(reply.getHeaders() as OutgoingHttpHeaders), 'content-type': type }).flushHeaders();
  };
  try {
    await pump(produce, closed.signal, async (piece) => {
      begin();
      if (!raw.write(piece)) await once(raw, 'drain', { signal: closed.signal });
    });
    begin();
    raw.end();
  } catch (error) {
    if (!raw.headersSent) throw error;
    if (lastWords) raw.end(lastWords(error));
    else raw.destroy();
  }
}

/** Answers with lines of JSON. A failure after the first of them is a last line, `{"error": …}`. */
export function sendLines(reply: FastifyReply, produce: Producer<readonly unknown[]>): Promise<void> {
  const lineOf = (value: unknown): string => `${JSON.stringify(value)}\n`;
  async function* text(signal: AbortSignal): AsyncGenerator<string> {
    for await (const values of produce(signal)) yield values.map(lineOf).join('');
  }
  return sendBytes(reply, 'application/x-ndjson; charset=utf-8', text, (error) => lineOf({ error: messageOf(error) }));
}

/** Sends JSON messages. A failure is a last message, `{"error": …}`. */
export async function sendMessages(socket: WebSocket, produce: Producer<unknown>): Promise<void> {
  const closed = new AbortController();
  const pinging = setInterval(() => socket.bufferedAmount === 0 && socket.ping(), PING_MS);
  socket.on('close', () => (clearInterval(pinging), closed.abort()));
  // Nothing that a client sends is read, and answering its pings would queue without end if it does not read either.
  socket.on('ping', (data) => socket.bufferedAmount === 0 && socket.pong(data));
  const send = promisify<string, void>(socket.send.bind(socket));
  try {
    await pump(produce, closed.signal, (value) => send(JSON.stringify(value)));
    socket.close(CLOSE.done);
  } catch (error) {
    socket.send(JSON.stringify({ error: messageOf(error) }), () => socket.close(CLOSE.failed));
  }
}
