import type { Readable } from 'node:stream';
import { LimitError, UsageError } from '../../lib/model/errors.ts';

/** A name that is safe as a file's on any system, with its extension. */
export function fileNameOf(given: string | undefined): string {
  if (!given) throw new UsageError("name is missing. Give the file's name, whose ending tells its format.");
  return given.replace(/[^\p{L}\p{N} ._-]|^\./gu, '_').slice(-80);
}

/** The body's bytes, up to a limit. The request is left open, so that a refusal can still be sent. */
export async function* limited(body: Readable, megabytes: number): AsyncGenerator<Buffer> {
  const tooLarge = new LimitError(`That file is larger than the limit of ${megabytes} MB here. Use the command line.`);
  let left = megabytes * 1e6;
  if (Number((body as { headers?: Record<string, string> }).headers?.['content-length']) > left) throw tooLarge;
  for await (const chunk of body.iterator({ destroyOnReturn: false })) {
    if ((left -= chunk.length) < 0) throw tooLarge;
    yield chunk;
  }
}
