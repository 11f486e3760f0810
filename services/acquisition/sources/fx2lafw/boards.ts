import { listOf, TaplineError, UsageError } from '../../../../lib/model/errors.ts';
import type { Usb, UsbDevice } from './usb.ts';

/** By vendor and product id: the name, the name of its firmware, and its channels. */
const MODELS: Record<string, [name: string, firmware: string, channels: number]> = {
  '0925:3881': ['Saleae Logic or clone', 'saleae-logic', 8],
  '04b4:8613': ['Cypress FX2', 'cypress-fx2', 16],
  '1d50:608c': ['sigrok FX2, 8 channels', 'sigrok-fx2-8ch', 8],
  '1d50:608d': ['sigrok FX2, 16 channels', 'sigrok-fx2-16ch', 16],
  '1d50:608f': ['usb-c-grok', 'usb-c-grok', 8],
  '08a9:0014': ['USBee AX', 'cwav-usbeeax', 8],
  '08a9:0015': ['USBee DX', 'cwav-usbeedx', 16],
  '08a9:0009': ['USBee SX', 'cwav-usbeesx', 8],
  '08a9:0005': ['USBee ZX', 'cwav-usbeezx', 8],
  '16d0:0498': ['Braintechnology USB-LPS', 'braintechnology-usb-lps', 16],
};

export interface Board {
  device: UsbDevice;
  /** Such as `1-3.2`. Clones share their ids and serial numbers, so the socket is all that tells them apart. */
  port: string;
  id: string;
  name: string;
  firmware: string;
  channels: number;
}

export async function listBoards(usb: Usb): Promise<Board[]> {
  return (await usb.getDevices()).flatMap((device) => {
    const id = [device.vendorId, device.productId].map((part) => part.toString(16).padStart(4, '0')).join(':');
    if (!MODELS[id]) return [];
    const [name, firmware, channels] = MODELS[id];
    return {
      device,
      port: `${device.bus}-${device.ports.join('.')}`,
      id,
      name,
      firmware,
      channels,
    };
  });
}

/** With no port, the only board. */
export async function findBoard(usb: Usb, port: string): Promise<Board> {
  const boards = await listBoards(usb);
  const ports = listOf(boards.map((board) => board.port));
  if (port === '' && boards.length > 1)
    throw new UsageError(`Several analyzers are plugged in. Name one as fx2lafw:PORT, from: ${ports}.`);
  const board = boards.find((candidate) => port === '' || candidate.port === port);
  if (!board)
    throw new TaplineError(
      `No analyzer is plugged in${port && ` at USB port ${port}`}. Check its cable${boards.length > 0 ? `; there are some at ${ports}` : ''}.`,
    );
  return board;
}
