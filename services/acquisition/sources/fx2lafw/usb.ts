/** What the driver needs of a USB device. `system-usb.ts` gives it from libusb, and the emulator at the same level. */
export interface UsbDevice {
  vendorId: number;
  productId: number;
  bus: number;
  ports: number[];
  address: number;
  open(): Promise<void>;
  close(): Promise<void>;
  /** Its manufacturer and product strings, empty where it has none. */
  names(): Promise<string[]>;
  /** Detaches any kernel driver, and selects configuration 1. */
  configure(): Promise<void>;
  /** Claims interface 0. */
  claim(): Promise<void>;
  vendorIn(request: number, length: number): Promise<Uint8Array>;
  vendorOut(request: number, value: number, data: Uint8Array): Promise<void>;
  /** Queues a transfer from the bulk endpoint. One that fails may still carry bytes. */
  bulkIn(length: number, timeoutMs: number): Promise<Transferred>;
  cancelTransfers(): void;
}

export interface Transferred {
  bytes: Uint8Array;
  failure?: string;
}

export interface Usb {
  getDevices(): Promise<UsbDevice[]>;
}
