import { createHash, timingSafeEqual } from 'node:crypto';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Whether an Authorization header carries the token. It takes the same time however near a guess is. */
export function isBearerOf(token: string, header = ''): boolean {
  return timingSafeEqual(digest(header), digest(`Bearer ${token}`));
}
