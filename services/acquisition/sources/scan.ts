import { messageOf } from '../../../lib/model/errors.ts';
import { listBoards } from './fx2lafw/boards.ts';
import { systemUsb } from './fx2lafw/system-usb.ts';
import type { Usb } from './fx2lafw/usb.ts';
import { scanSigrok } from './sigrok/cli.ts';
import { serialPackage } from './sump/serial.ts';

export interface Found {
  /** What goes after --source. */
  source: string;
  description: string;
  channels?: number;
}

/** Attached analyzers, and why any way of looking for them failed. */
export async function scan(usb: Usb = systemUsb): Promise<{ found: Found[]; problems: string[] }> {
  const results = await Promise.allSettled([scanUsb(usb), scanSerial(), scanThroughSigrok()]);
  return {
    found: results.flatMap((result) => (result.status === 'fulfilled' ? result.value : [])),
    problems: results.flatMap((result) => (result.status === 'rejected' ? messageOf(result.reason) : [])),
  };
}

async function scanUsb(usb: Usb): Promise<Found[]> {
  return (await listBoards(usb)).map(({ port, name, channels }) => ({
    source: `fx2lafw:${port}`,
    description: name,
    channels,
  }));
}

/** The ports are not opened, since that reboots some boards and sends bytes to whatever is there. */
async function scanSerial(): Promise<Found[]> {
  const ports = await (
    await serialPackage()
  ).SerialPort.list().catch((error) => {
    throw new Error(
      `Serial ports cannot be listed (${messageOf(error)}). Install udev, or name one as sump:/dev/ttyACM0.`,
    );
  });
  return ports
    .filter(({ vendorId }) => vendorId)
    .map(({ path, manufacturer = 'USB' }) => ({
      source: `sump:${path}`,
      description: `${manufacturer} serial port, if it speaks SUMP`,
    }));
}

async function scanThroughSigrok(): Promise<Found[]> {
  const devices = await scanSigrok(undefined, new AbortController().signal);
  return devices.map(({ driver, description, channels }) => ({
    source: `sigrok:${driver}`,
    description,
    channels: channels.filter((name) => !/^A\d+$/.test(name)).length,
  }));
}
