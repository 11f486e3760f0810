import { messageOf, TaplineError, UsageError } from '../../../../lib/model/errors.ts';
import { formatQuantity } from '../../../../lib/model/units.ts';
import type { Chunk } from '../assembler.ts';
import { liveSource, wholeSamples } from '../live.ts';
import type { Source, SourceRequest } from '../source.ts';
import { findBoard, listBoards } from './boards.ts';
import { openBoard, REQUEST } from './firmware.ts';
import { systemUsb } from './system-usb.ts';
import type { Transferred, Usb, UsbDevice } from './usb.ts';

const PACKET_BYTES = 512;
const MAX_DELAY = 1535;
const MAX_BYTES_PER_SECOND = 24e6;
export const FLAGS = { fastClock: 0x40, wide: 0x20 };

/** The three bytes of the start request. */
export function startBytes(sampleRate: number, isWide: boolean): Uint8Array {
  const clock = [48e6, 30e6].find((hertz) => hertz % sampleRate === 0 && hertz / sampleRate - 1 <= MAX_DELAY);
  const top = MAX_BYTES_PER_SECOND / (isWide ? 2 : 1);
  if (!clock || sampleRate > top) {
    throw new UsageError(
      `An fx2lafw analyzer cannot sample at ${formatQuantity(sampleRate, 'Hz', 9)}. Choose a rate from 20 kHz to ${formatQuantity(top, 'Hz')} that divides 48 MHz or 30 MHz.`,
    );
  }
  const delay = clock / sampleRate - 1;
  return Uint8Array.of((clock === 48e6 ? FLAGS.fastClock : 0) | (isWide ? FLAGS.wide : 0), delay >> 8, delay & 0xff);
}

/** Transfers of 10 ms each, enough of them for half a second. The board's own buffer lasts 170 µs at full speed. */
export function transferPlan(bytesPerSecond: number): { bytes: number; count: number; timeoutMs: number } {
  const bytes = Math.ceil(bytesPerSecond / 100 / PACKET_BYTES) * PACKET_BYTES;
  const count = Math.min(32, Math.floor(bytesPerSecond / 2 / bytes));
  // A start waits for the buffer of an earlier run to fill, which takes 205 ms at the lowest rate.
  return { bytes, count, timeoutMs: Math.ceil((1250 * count * bytes) / bytesPerSecond) + 250 };
}

/** A Cypress FX2 board with sigrok's fx2lafw firmware. */
export function openFx2lafw(
  { argument, sampleRate = 1e6, channelCount = 8 }: Pick<SourceRequest, 'argument' | 'sampleRate' | 'channelCount'>,
  usb: Usb = systemUsb,
): Source {
  if (channelCount > 16) throw new UsageError('An fx2lafw analyzer has at most 16 channels.');
  const unitSize = channelCount > 8 ? 2 : 1;
  const start = startBytes(sampleRate, unitSize === 2);
  /** Once found, a board is looked for on its own port alone, so that another one is never taken for it. */
  let port = argument;

  async function* stream(signal: AbortSignal): AsyncGenerator<Chunk> {
    const board = await findBoard(usb, port);
    port = board.port;
    if (channelCount > board.channels)
      throw new UsageError(`The ${board.name} at ${port} has only ${board.channels} channels.`);
    try {
      const device = await openBoard(usb, board, signal);
      yield* wholeSamples(receive(device, start, sampleRate * unitSize, signal), unitSize);
    } catch (error) {
      if (error instanceof TaplineError) throw error;
      const isThere = (await listBoards(usb)).some((other) => other.port === port);
      const what = !isThere
        ? 'was unplugged'
        : `stopped sending (${messageOf(error)}), as after an overrun. If that recurs, lower the rate or give it a USB bus of its own`;
      throw new TaplineError(`The analyzer at ${port} ${what}.`, { cause: error });
    }
  }
  return liveSource({ sampleRate, channelCount, isEndless: true, stream });
}

/** An overrun is silent and final, and shows only as a short or failed transfer. What came before has no holes. */
async function* receive(
  device: UsbDevice,
  start: Uint8Array,
  bytesPerSecond: number,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const { bytes: length, count, timeoutMs } = transferPlan(bytesPerSecond);
  const submit = (): Promise<Transferred> => device.bulkIn(length, timeoutMs);
  // Sampling begins with the first poll after the start, so the transfers must be waiting by then.
  const queue = Array.from({ length: count }, submit);
  try {
    await device.vendorOut(REQUEST.start, 0, start);
    while (!signal.aborted) {
      const { bytes, failure } = await queue.shift()!;
      const isWhole = !failure && bytes.length === length;
      if (isWhole) queue.push(submit());
      yield bytes;
      if (!isWhole) throw new Error(failure ?? 'a short transfer');
    }
  } finally {
    // There is no stop request: with no transfers left its buffer fills, and it stops by itself.
    device.cancelTransfers();
    await Promise.all(queue);
    await device.close().catch(() => {});
  }
}
