import { once } from 'node:events';
import { promisify } from 'node:util';
import type { FastifyReply } from 'fastify';
import type { WebSocket } from 'ws';
import { LimitError, messageOf } from '../../lib/model/errors.ts';

const MAX_STREAMS = 512;
const CLOSE = { done: 1000, failed: 1011 };
let openStreams = 0;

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

/** Answers with lines of JSON. A failure after the first of them is a last line, `{"error": …}`. */
export async function sendLines(reply: FastifyReply, produce: Producer<readonly unknown[]>): Promise<void> {
  const { raw } = reply;
  const closed = new AbortController();
  raw.on('close', () => closed.abort());
  const begin = (): void => {
    if (raw.headersSent) return;
    reply.hijack();
    raw
      .writeHead(200, { 'content-type': 'application/x-ndjson; charset=utf-8', 'x-content-type-options': 'nosniff' })
      .flushHeaders();
  };
  try {
    await pump(produce, closed.signal, async (values) => {
      begin();
      if (!raw.write(values.map((value) => `${JSON.stringify(value)}\n`).join('')))
        await once(raw, 'drain', { signal: closed.signal });
    });
    begin();
    raw.end();
  } catch (error) {
    if (!raw.headersSent) throw error;
    raw.end(`${JSON.stringify({ error: messageOf(error) })}\n`);
  }
}

/** Sends JSON messages. A failure is a last message, `{"error": …}`. */
export async function sendMessages(socket: WebSocket, produce: Producer<unknown>): Promise<void> {
  const closed = new AbortController();
  socket.on('close', () => closed.abort());
  const send = promisify<string, void>(socket.send.bind(socket));
  try {
    await pump(produce, closed.signal, (value) => send(JSON.stringify(value)));
    socket.close(CLOSE.done);
  } catch (error) {
    socket.send(JSON.stringify({ error: messageOf(error) }), () => socket.close(CLOSE.failed));
  }
}
