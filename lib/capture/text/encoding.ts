import { TaplineError } from '../../model/errors.ts';

/** Tells the encoding from a byte-order mark, else from the zero bytes of UTF-16, else from whether UTF-8 holds. */
export function detectEncoding(head: Uint8Array): string {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  if (head[0] > 0 && head[1] === 0 && head[3] === 0) return 'utf-16le';
  if (head[0] === 0 && head[1] > 0 && head[2] === 0) return 'utf-16be';
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(head, { stream: true });
    return 'utf-8';
  } catch {
    return 'windows-1252';
  }
}

/** For text that is stored as it is. Western text has few accents in a row, and another code page or broken UTF-8 has many. */
export function decodeTextStrictly(name: string, bytes: Uint8Array): string {
  const text = decodeText(bytes);
  const odd = detectEncoding(bytes) === 'windows-1252' && /\P{ASCII}{3}|[ÂÃ]\P{ASCII}/u.exec(text);
  if (!odd) return text;
  const line = text.slice(0, odd.index).split('\n').length;
  throw new TaplineError(`${name}:${line}: this is neither UTF-8 nor Western text. Save the file as UTF-8.`);
}

export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(detectEncoding(bytes)).decode(bytes);
}
