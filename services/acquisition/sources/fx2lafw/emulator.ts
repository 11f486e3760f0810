import { CPU_CONTROL, REQUEST } from './firmware.ts';
import { FLAGS } from './source.ts';
import type { ControlSetup, Transferred, Usb, UsbDevice } from './usb.ts';

const FIFO_BYTES = 4096;
const BOOT_MS = 350;

interface Waiting {
  length: number;
  submittedAt: number;
  deadline: number;
  settle(result: Transferred | Error): void;
}

/** A board on a USB port. It needs firmware after each plugging in, samples in real time, and has the real one's faults. */
export class Fx2Emulator {
  isPermitted = true;
  /** It answers no request and sends nothing. */
  isHung = false;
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
      settle(new Error(index === 0 ? 'I/O error' : 'device disconnected'));
  }

  /** One short transfer, and then nothing until the next start. */
  overrun(): void {
    if (this.run && this.waiting[0]) this.complete(512);
    this.run = undefined;
  }

  private enumerate(hasFirmware: boolean): void {
    const present = async (): Promise<void> => {
      if (this.device !== device) throw new Error('device disconnected');
    };
    const answering = async (): Promise<void> => {
      await present();
      if (this.isHung) throw new Error('transfer timed out');
    };
    const device: UsbDevice = {
      ...this.ids,
      ...{ bus: '001', ports: this.ports, address: ++this.address },
      manufacturerName: hasFirmware ? 'sigrok' : null,
      productName: hasFirmware ? 'fx2lafw' : null,
      open: () =>
        this.isPermitted
          ? present()
          : Promise.reject(new Error('failed to open device: Permission denied (os error 13)')),
      close: async () => void (this.isClaimed = false),
      detachKernelDriver: () => Promise.reject(new Error('no driver is attached')),
      selectConfiguration: present,
      claimInterface: async () => {
        await present();
        if (this.isClaimed) throw new Error('interface is busy');
        this.isClaimed = true;
      },
      controlTransferIn: ({ request }) =>
        answering().then(() =>
          hasFirmware && request === REQUEST.version
            ? { status: 'ok', data: new DataView(Uint8Array.of(1, 4).buffer) }
            : { status: 'stall' },
        ),
      controlTransferOut: (setup, data) =>
        answering().then(() => ({ status: this.obey(setup, data, hasFirmware) ? 'ok' : 'stall' })),
      transferIn: (_, length, timeoutMs) =>
        this.device === device ? this.submit(length, timeoutMs) : Promise.reject(new Error('device disconnected')),
    };
    this.device = device;
  }

  private obey({ request, value }: ControlSetup, data: Uint8Array, hasFirmware: boolean): boolean {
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
    return new Promise((resolve, reject) => {
      const submittedAt = performance.now();
      this.waiting.push({
        length,
        submittedAt,
        deadline: submittedAt + timeoutMs,
        settle: (result) => (result instanceof Error ? reject(result) : resolve(result)),
      });
    });
  }

  private tick(): void {
    const now = performance.now();
    while (this.run && this.waiting[0] && !this.isHung) {
      const { bytesPerMs, startedAt, sent } = this.run;
      const { length, submittedAt } = this.waiting[0];
      if ((submittedAt - startedAt) * bytesPerMs > sent + FIFO_BYTES) this.run = undefined;
      else if ((now - startedAt) * bytesPerMs >= sent + length) this.complete(length);
      else break;
    }
    while (this.waiting[0]?.deadline <= now) this.waiting.shift()!.settle(new Error('transfer timed out'));
    if (this.waiting.length > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private complete(length: number): void {
    const bytes = new Uint8Array(length);
    this.fill(bytes, this.run!.sent);
    this.run!.sent += length;
    this.waiting.shift()!.settle({ status: 'ok', data: new DataView(bytes.buffer) });
  }
}

export function emulatedUsb(...boards: Fx2Emulator[]): Usb {
  return { getDevices: async () => boards.flatMap(({ device }) => device ?? []) };
}
