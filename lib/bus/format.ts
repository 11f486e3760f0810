import { TaplineError } from '../model/errors.ts';
import { log } from '../service/log.ts';

/** The version of every message that this build writes, and the highest that it reads. */
export const FORMAT_VERSION = 1;

class NewerFormatError extends TaplineError {}

/** Passes a stored message through, unless a later release wrote it. */
export function checked<Message extends { version: number }>(what: string, message: Message): Message {
  if (message.version <= FORMAT_VERSION) return message;
  throw new NewerFormatError(
    `A ${what} on the bus has format ${message.version}, from a newer Tapline. Upgrade this one.`,
  );
}

/** Decodes what an analyzer's host may have sent. One host's nonsense is passed over, and must hold up no other. */
export function decodeForeign<Message extends { version: number }>(
  what: string,
  codec: { decode(data: Uint8Array): Message },
  { data, subject }: { data: Uint8Array; subject: string },
): Message | undefined {
  try {
    const message = checked(what, codec.decode(data));
    if (message.version > 0) return message;
  } catch (error) {
    if (error instanceof NewerFormatError) return void log('error', `${subject}: ${error.message}`);
  }
  return void log('error', `${subject}: a message that is no ${what} was passed over.`);
}
