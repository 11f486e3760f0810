// Calls to and from an analyzer's host, which reaches nothing but NATS.
import { headers, type Msg, type Subscription } from '@nats-io/transport-node';
import type { Uplink } from '../bus/uplink.ts';
import { messageOf, TaplineError, UnavailableError } from '../model/errors.ts';
import { fromFailure, type Method, type RequestOf, type ResponseOf, toFailure } from './methods.ts';

const STATUS_HEADER = 'Tapline-Status';

/** Nothing listens on the subject, so the call had no effect. */
export class NobodyThereError extends UnavailableError {}

/** Answers calls on a subject. Of several that answer one subject, each call reaches one. */
export function answerOnBus<M extends Method>(
  { nats }: Uplink,
  subject: string,
  method: M,
  handle: (request: RequestOf<M>, subject: string) => Promise<ResponseOf<M>>,
): Subscription {
  async function answer(message: Msg): Promise<void> {
    try {
      const response = await handle(
        method.requestDeserialize(Buffer.from(message.data)) as RequestOf<M>,
        message.subject,
      );
      message.respond(method.responseSerialize(response as never));
    } catch (error) {
      const { code, details } = toFailure(error);
      const status = headers();
      status.set(STATUS_HEADER, String(code));
      if (!nats.isClosed()) message.respond(details, { headers: status });
    }
  }
  return nats.subscribe(subject, { queue: 'tapline', callback: (error, message) => void (error ?? answer(message)) });
}

/** `who` names the other side, for the error if it does not answer. */
export async function callOnBus<M extends Method>(
  { nats }: Uplink,
  subject: string,
  method: M,
  request: RequestOf<M>,
  who: string,
  timeout = 30_000,
): Promise<ResponseOf<M>> {
  const reply = await nats.request(subject, method.requestSerialize(request as never), { timeout }).catch((error) => {
    if (/permissions violation/i.test(messageOf(error)))
      throw new TaplineError(`These credentials do not allow ${subject}. Grant the device with tapline access.`);
    const isAbsent = (error as { isNoResponders?(): boolean }).isNoResponders?.();
    throw new (isAbsent ? NobodyThereError : UnavailableError)(
      `${who} did not answer (${messageOf(error)}). See tapline status.`,
      { cause: error },
    );
  });
  const code = reply.headers?.get(STATUS_HEADER);
  if (code) throw fromFailure({ code: Number(code), details: reply.string() });
  return method.responseDeserialize(Buffer.from(reply.data)) as ResponseOf<M>;
}
