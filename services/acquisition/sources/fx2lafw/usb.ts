// The part of the `usb` package that the driver uses. The emulator offers the same.
import { messageOf, TaplineError } from '../../../../lib/model/errors.ts';

export interface ControlSetup {
  requestType: 'vendor';
  recipient: 'device';
  request: number;
  value: number;
  index: number;
}

export interface Transferred {
  status: string;
  data?: DataView;
}

export interface UsbDevice {
  vendorId: number;
  productId: number;
  bus: string;
  ports: number[];
  address: number;
  manufacturerName: string | null;
  productName: string | null;
  open(): Promise<void>;
  close(): Promise<void>;
  detachKernelDriver(interfaceNumber: number): Promise<void>;
  selectConfiguration(value: number): Promise<void>;
  claimInterface(interfaceNumber: number): Promise<void>;
  controlTransferIn(setup: ControlSetup, length: number, timeoutMs: number): Promise<Transferred>;
  controlTransferOut(setup: ControlSetup, data: Uint8Array, timeoutMs: number): Promise<{ status: string }>;
  transferIn(endpoint: number, length: number, timeoutMs: number): Promise<Transferred>;
}

export interface Usb {
  getDevices(): Promise<UsbDevice[]>;
}

/** Devices are polled for, since adding a `connect` listener crashes the process where there is no USB bus. */
export const systemUsb: Usb = {
  async getDevices() {
    const { WebUSB } = await import('usb').catch(() => {
      throw new TaplineError('The usb package is not installed. Install Tapline with its optional dependencies.');
    });
    return (await new WebUSB({ allowAllDevices: true }).getDevices().catch((error) => {
      throw new TaplineError(
        `This machine has no USB bus that Tapline can see (${messageOf(error)}). In a container, pass in /dev/bus/usb and /sys.`,
      );
    })) as unknown as UsbDevice[];
  },
};
