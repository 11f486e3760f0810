import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { messageOf, TaplineError } from '../../../../lib/model/errors.ts';
import { sleep } from '../../../../lib/service/waiting.ts';
import { type Board, listBoards } from './boards.ts';
import type { Usb, UsbDevice } from './usb.ts';

export const REQUEST = { writeRam: 0xa0, version: 0xb0, start: 0xb1 };
/** Writing 1 to this address halts the CPU, and 0 runs it. */
export const CPU_CONTROL = 0xe600;
const PIECE_BYTES = 4096;
const RETURN_MS = 3000;

/** Opens a board and claims it. One that has been without power first gets its firmware. */
export async function openBoard(usb: Usb, found: Board, signal: AbortSignal): Promise<UsbDevice> {
  const board = (await hasFirmware(found)) ? found : await upload(usb, found, signal);
  const { device, port } = board;
  await open(board);
  try {
    const [major] = await device.vendorIn(REQUEST.version, 2);
    if (major !== 1)
      throw new TaplineError(
        `The analyzer at ${port} runs a firmware other than fx2lafw 1. Unplug it, and plug it in again.`,
      );
    await device.claim().catch((error) => {
      throw new TaplineError(
        `The analyzer at ${port} is in use (${messageOf(error)}). Close PulseView or whatever else has it open.`,
      );
    });
    return device;
  } catch (error) {
    await device.close().catch(() => {});
    throw error;
  }
}

async function hasFirmware(board: Board): Promise<boolean> {
  const { device } = board;
  await open(board);
  try {
    return (await device.names()).join() === 'sigrok,fx2lafw';
  } finally {
    await device.close();
  }
}

async function open({ device, port, id }: Board): Promise<void> {
  await device.open().catch((error) => {
    if (!/permission|access|errno 13/i.test(messageOf(error))) throw error;
    const [vendorId, productId] = id.split(':');
    const rule = `SUBSYSTEM=="usb", ATTR{idVendor}=="${vendorId}", ATTR{idProduct}=="${productId}", MODE="0660", GROUP="plugdev"`;
    throw new TaplineError(
      `There is no permission to open the analyzer at ${port}. Join the group plugdev, put ${rule} into /etc/udev/rules.d/60-tapline.rules, and plug it in again.`,
    );
  });
}

/** The firmware is under the GPL, so it is found on the machine and never shipped. */
function readFirmware({ firmware }: Board): Buffer {
  const name = `fx2lafw-${firmware}.fw`;
  const { SIGROK_FIRMWARE_DIR } = process.env;
  const folders = [
    ...(SIGROK_FIRMWARE_DIR ? [SIGROK_FIRMWARE_DIR] : []),
    ...[join(homedir(), '.local/share'), '/usr/local/share', '/usr/share'].map((share) =>
      join(share, 'sigrok-firmware'),
    ),
  ];
  const path = folders.map((folder) => join(folder, name)).find(existsSync);
  if (!path)
    throw new TaplineError(
      `The firmware ${name} is missing. Install the package sigrok-firmware-fx2lafw, or set SIGROK_FIRMWARE_DIR to its folder.`,
    );
  return readFileSync(path);
}

/** The board then leaves the bus, and comes back on the same port with a new address. */
async function upload(usb: Usb, board: Board, signal: AbortSignal): Promise<Board> {
  const { device, port } = board;
  const image = readFirmware(board);
  await open(board);
  try {
    await device.configure();
    await device.vendorOut(REQUEST.writeRam, CPU_CONTROL, Uint8Array.of(1));
    for (let at = 0; at < image.length; at += PIECE_BYTES)
      await device.vendorOut(REQUEST.writeRam, at, image.subarray(at, at + PIECE_BYTES));
    // It may be gone before it can acknowledge this.
    await device.vendorOut(REQUEST.writeRam, CPU_CONTROL, Uint8Array.of(0)).catch(() => {});
  } finally {
    await device.close().catch(() => {});
  }
  const deadline = performance.now() + RETURN_MS;
  for (await sleep(300, signal); performance.now() < deadline && !signal.aborted; await sleep(100, signal)) {
    const back = (await listBoards(usb)).find(
      (other) => other.port === port && other.device.address !== device.address,
    );
    // udev may need a moment to grant access to the new address.
    if (back && (await hasFirmware(back).catch(() => false))) return back;
  }
  throw new TaplineError(
    `The analyzer at ${port} did not come back after its firmware was loaded. Unplug it, and plug it in again.`,
  );
}
