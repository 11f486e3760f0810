// Version 2 of the `usb` package, on libusb. Version 3 allows one transfer at a time on an endpoint, and this
// analyzer overruns in the pause between two.
import { existsSync } from 'node:fs';
import { promisify } from 'node:util';
import type { Device, Transfer } from 'usb/dist/usb/index.js';
import { TaplineError } from '../../../../lib/model/errors.ts';
import type { Transferred, Usb, UsbDevice } from './usb.ts';

const [VENDOR_OUT, VENDOR_IN] = [0x40, 0xc0];
const BULK_ENDPOINT = 0x82;
const CONTROL_MS = 100;

export const systemUsb: Usb = {
  async getDevices() {
    const noBus = new TaplineError(
      'This machine has no USB bus that Tapline can see. In a container, pass in /dev/bus/usb.',
    );
    if (process.platform === 'linux' && !existsSync('/dev/bus/usb')) throw noBus;
    const { usb } = await import('usb').catch(() => {
      throw new TaplineError('The usb package is not installed. Install Tapline with its optional dependencies.');
    });
    if (usb.INIT_ERROR) throw noBus;
    return usb.getDeviceList().map(adapt);
  },
};

function adapt(device: Device): UsbDevice {
  const { idVendor, idProduct, iManufacturer, iProduct } = device.deviceDescriptor;
  const control = promisify(device.controlTransfer.bind(device));
  const textAt = async (index: number): Promise<string> =>
    (index > 0 && (await promisify(device.getStringDescriptor.bind(device))(index))) || '';
  const transfers = new Set<Transfer>();
  return {
    vendorId: idVendor,
    productId: idProduct,
    bus: device.busNumber,
    ports: device.portNumbers ?? [],
    address: device.deviceAddress,
    async open() {
      device.open();
      device.timeout = CONTROL_MS;
    },
    close: async () => device.close(),
    names: async () => [await textAt(iManufacturer), await textAt(iProduct)],
    async configure() {
      if (process.platform === 'linux' && device.interfaces?.[0]?.isKernelDriverActive())
        device.interface(0).detachKernelDriver();
      await promisify(device.setConfiguration.bind(device))(1);
    },
    claim: async () => device.interface(0).claim(),
    vendorIn: async (request, length) => (await control(VENDOR_IN, request, 0, 0, length)) as Buffer,
    vendorOut: async (request, value, data) => void (await control(VENDOR_OUT, request, value, 0, Buffer.from(data))),
    bulkIn: (length, timeoutMs) =>
      new Promise<Transferred>((resolve) => {
        const transfer = device
          .interface(0)
          .endpoint(BULK_ENDPOINT)!
          .makeTransfer(timeoutMs, (error, buffer, received) => {
            transfers.delete(transfer);
            resolve({ bytes: buffer.subarray(0, received), failure: error?.message });
          });
        transfers.add(transfer.submit(Buffer.allocUnsafeSlow(length)));
      }).catch(({ message }) => ({ bytes: new Uint8Array(0), failure: message })),
    cancelTransfers: () => transfers.forEach((transfer) => transfer.cancel()),
  };
}
