import type { Duplex } from 'node:stream';
import { promisify } from 'node:util';
import { messageOf, TaplineError } from '../../../../lib/model/errors.ts';
import { Bell } from '../../../../lib/service/waiting.ts';

const MAX_UNREAD_BYTES = 64 << 20;

/** A raw byte stream to a device, and the way to close it. */
export type OpenPort = (path: string, baudRate: number) => Promise<{ port: Duplex; close(): Promise<void> }>;

export function serialPackage(): Promise<typeof import('serialport')> {
  return import('serialport').catch(() => {
    throw new TaplineError('The serialport package is not installed. Install Tapline with its optional dependencies.');
  });
}

export const openSerialPort: OpenPort = async (path, baudRate) => {
  const port = new (await serialPackage()).SerialPort({ path, baudRate, autoOpen: false });
  await promisify(port.open.bind(port))().catch((error) => {
    const cause = messageOf(error);
    if (/permission/i.test(cause))
      throw new TaplineError(`There is no permission to open ${path}. Join the group dialout, and log in again.`);
    if (/no such file/i.test(cause))
      throw new TaplineError(`There is no serial port ${path}. Check its cable; tapline scan lists the ports.`);
    throw new TaplineError(`Cannot open ${path} (${cause}). Check that no other program has it open.`);
  });
  return { port, close: () => new Promise((resolve) => port.close(() => resolve())) };
};

/** Reads replies that have no framing, and so end only by their length or by silence. */
export class Replies {
  private readonly arrived = new Bell();
  private pieces: Buffer[] = [];
  private length = 0;
  private isClosed = false;

  constructor(
    port: Duplex,
    private readonly path: string,
    private readonly signal: AbortSignal,
  ) {
    port.on('data', (piece: Buffer) => {
      if (this.length < MAX_UNREAD_BYTES) this.length += this.pieces[this.pieces.push(piece) - 1].length;
      this.arrived.ring();
    });
    const close = (): void => {
      this.isClosed = true;
      this.arrived.ring();
    };
    port.on('close', close).on('error', close);
  }

  /** All that has come, once that is `wanted` bytes or the line has been quiet: `firstMs` before the first byte, `quietMs` after. */
  async take(wanted: number, firstMs: number, quietMs: number): Promise<Buffer> {
    for (let before = -1; this.length < wanted && this.length > before && !this.isClosed;) {
      before = this.length;
      await this.arrived.wait(this.signal, before === 0 ? firstMs : quietMs);
    }
    this.signal.throwIfAborted();
    if (this.isClosed) throw new TaplineError(`The analyzer at ${this.path} was unplugged.`);
    this.length = 0;
    return Buffer.concat(this.pieces.splice(0));
  }
}
