import { CPU_CONTROL, REQUEST } from './firmware.ts';
import { FLAGS } from './source.ts';
import type { Transferred, Usb, UsbDevice } from './usb.ts';

const FIFO_BYTES = 4096;
const BOOT_MS = 350;

const failed = (failure: string): Transferred => ({ bytes: new Uint8Array(0), failure });
const stall = (): Promise<never> => Promise.reject(new Error('LIBUSB_TRANSFER_STALL'));

interface Waiting {
  length: number;
  submittedAt: number;
  deadline: number;
  settle(result: Transferred): void;
}

/** A board on a USB port. It needs firmware after each plugging in, samples in real time, and has the real one's faults. */
export class Fx2Emulator {
  isPermitted = true;
  /** It answers no request and sends nothing. */
  isHung = false;
  /** Whether it overruns when the host is late with its transfers. */
  isImpatient = true;
  readonly ram = Buffer.alloc(16_384);
  readonly starts: { sampleRate: number; unitSize: number }[] = [];
  /** What the host sees of it; undefined while it is off the bus. */
  device: UsbDevice | undefined;
  private address = 0;
  private isHalted = false;
  private isClaimed = false;
  private waiting: Waiting[] = [];
  private run: { bytesPerMs: number; startedAt: number; sent: number } | undefined;
  private timer: NodeJS.Timeout | undefined;

  /** `fill` gives the bytes on its pins, counted from the latest start. */
  constructor(
    private readonly ports: number[],
    private readonly fill: (into: Uint8Array, offset: number) => void,
    private readonly ids = { vendorId: 0x0925, productId: 0x3881 },
  ) {
    this.plugIn();
  }

  plugIn(): void {
    this.ram.fill(0);
    this.enumerate(false);
  }

  unplug(): void {
    [this.device, this.run, this.isClaimed] = [undefined, undefined, false];
    for (const [index, { settle }] of this.waiting.splice(0).entries())
      settle(failed(index === 0 ? 'LIBUSB_TRANSFER_ERROR' : 'LIBUSB_TRANSFER_NO_DEVICE'));
  }

  /** One short transfer, and then nothing until the next start. */
  overrun(): void {
    if (this.run && this.waiting[0]) this.complete(512);
    this.run = undefined;
  }

  private enumerate(hasFirmware: boolean): void {
    const present = async (): Promise<void> => {
      if (this.device !== device) throw new Error('LIBUSB_ERROR_NO_DEVICE');
    };
    const answering = async (): Promise<void> => {
      await present();
      if (this.isHung) throw new Error('LIBUSB_TRANSFER_TIMED_OUT');
    };
    const device: UsbDevice = {
      ...this.ids,
      ...{ bus: 1, ports: this.ports, address: ++this.address },
      open: () => (this.isPermitted ? present() : Promise.reject(new Error('LIBUSB_ERROR_ACCESS'))),
      close: async () => void (this.isClaimed = false),
      names: () => answering().then(() => (hasFirmware ? ['sigrok', 'fx2lafw'] : ['', ''])),
      configure: present,
      claim: async () => {
        await present();
        if (this.isClaimed) throw new Error('LIBUSB_ERROR_BUSY');
        this.isClaimed = true;
      },
      vendorIn: (request) =>
        answering().then(() => (hasFirmware && request === REQUEST.version ? Uint8Array.of(1, 4) : stall())),
      vendorOut: (request, value, data) =>
        answering().then(() => (this.obey(request, value, data, hasFirmware) ? undefined : stall())),
      bulkIn: async (length, timeoutMs) =>
        this.device === device ? this.submit(length, timeoutMs) : failed('LIBUSB_ERROR_NO_DEVICE'),
      cancelTransfers: () =>
        this.waiting.splice(0).forEach(({ settle }) => settle(failed('LIBUSB_TRANSFER_CANCELLED'))),
    };
    this.device = device;
  }

  private obey(request: number, value: number, data: Uint8Array, hasFirmware: boolean): boolean {
    if (request === REQUEST.start && hasFirmware) {
      const delay = (data[1] << 8) | data[2];
      const start = {
        sampleRate: (data[0] & FLAGS.fastClock ? 48e6 : 30e6) / (delay + 1),
        unitSize: data[0] & FLAGS.wide ? 2 : 1,
      };
      this.starts.push(start);
      // Too large a delay is acknowledged, and then nothing comes.
      if (delay <= 1535)
        this.run = { bytesPerMs: (start.sampleRate * start.unitSize) / 1000, startedAt: performance.now(), sent: 0 };
    } else if (request !== REQUEST.writeRam || data.length > 4096 || (value !== CPU_CONTROL && !this.isHalted))
      return false;
    else if (value !== CPU_CONTROL) this.ram.set(data, value);
    else if (!(this.isHalted = data[0] === 1)) {
      this.unplug();
      setTimeout(() => this.enumerate(this.ram.some(Boolean)), BOOT_MS);
    }
    return true;
  }

  private submit(length: number, timeoutMs: number): Promise<Transferred> {
    this.timer ??= setInterval(() => this.tick(), 5);
    const submittedAt = performance.now();
    return new Promise((settle) =>
      this.waiting.push({ length, submittedAt, deadline: submittedAt + timeoutMs, settle }),
    );
  }

  private tick(): void {
    const now = performance.now();
    while (this.run && this.waiting[0] && !this.isHung) {
      const { bytesPerMs, startedAt, sent } = this.run;
      const { length, submittedAt } = this.waiting[0];
      if (this.isImpatient && (submittedAt - startedAt) * bytesPerMs > sent + FIFO_BYTES) this.run = undefined;
      else if ((now - startedAt) * bytesPerMs >= sent + length) this.complete(length);
      else break;
    }
    while (this.waiting[0]?.deadline <= now) this.waiting.shift()!.settle(failed('LIBUSB_TRANSFER_TIMED_OUT'));
    if (this.waiting.length > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private complete(length: number): void {
    const bytes = new Uint8Array(length);
    this.fill(bytes, this.run!.sent);
    this.run!.sent += length;
    this.waiting.shift()!.settle({ bytes });
  }
}

export function emulatedUsb(...boards: Fx2Emulator[]): Usb {
  return { getDevices: async () => boards.flatMap(({ device }) => device ?? []) };
}
