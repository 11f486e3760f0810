import { randomBytes } from 'node:crypto';

/** Such as `20260301T140000Z-3fa9c2`. */
export function newCaptureId(): string {
  return `${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}-${randomBytes(3).toString('hex')}`;
}
