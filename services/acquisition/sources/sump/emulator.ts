import { Duplex } from 'node:stream';
import { TaplineError } from '../../../../lib/model/errors.ts';
import { BASE_RATE, KEY, OPCODE } from './protocol.ts';
import type { OpenPort } from './serial.ts';

const BOOT_MS = 400;
const PIECE_BYTES = 61;

/** A SUMP analyzer on a serial line. It reboots when its port is opened, and uploads in pieces that split samples. */
export class SumpEmulator {
  isPluggedIn = true;
  isSilent = false;
  hasMetadata = true;
  /** How many bytes the next upload lacks. */
  shortfall = 0;
  private readonly registers = new Map<number, number>();
  private port: Duplex | undefined;
  private capturing: NodeJS.Timeout | undefined;

  /** `levelsAt` gives the 32 channels at a sample of a capture. */
  constructor(
    private readonly memoryBytes: number,
    private readonly levelsAt: (sample: number) => number,
    private readonly topRate = 50e6,
  ) {}

  readonly open: OpenPort = async (path) => {
    if (!this.isPluggedIn) throw new TaplineError(`There is no serial port ${path}.`);
    const readyAt = performance.now() + BOOT_MS;
    let command: number[] = [];
    const write = (bytes: Buffer, _: unknown, done: () => void): void => {
      for (const byte of performance.now() < readyAt || this.isSilent ? [] : bytes) {
        if (command.push(byte) < (command[0] < 0x80 ? 1 : 5)) continue;
        this.obey(Buffer.from(command));
        command = [];
      }
      done();
    };
    const port = (this.port = new Duplex({ read: () => {}, write }));
    return { port, close: async () => void port.destroy() };
  };

  unplug(): void {
    this.isPluggedIn = false;
    clearTimeout(this.capturing);
    this.port?.destroy(new Error('disconnected'));
  }

  private obey(command: Buffer): void {
    const [opcode] = command;
    if (opcode >= 0x80) this.registers.set(opcode, command.readUInt32LE(1));
    else if (opcode === OPCODE.reset) clearTimeout(this.capturing);
    else if (opcode === OPCODE.id) this.send(Buffer.from('1ALS'));
    else if (opcode === OPCODE.metadata && this.hasMetadata) this.send(this.metadata());
    else if (opcode === OPCODE.arm) this.arm();
  }

  private metadata(): Buffer {
    const number = (key: number, value: number): Buffer =>
      Buffer.of(key, ...Buffer.from(Uint32Array.of(value).buffer).reverse());
    const unknown = Buffer.of(0x1f, 0x41, 0, 0x5e, 7);
    return Buffer.concat([
      Buffer.of(KEY.name),
      Buffer.from('Emulated sniffer\0'),
      unknown,
      number(KEY.memory, this.memoryBytes),
      number(KEY.topRate, this.topRate),
      Buffer.of(KEY.channelsShort, 32, 0),
    ]);
  }

  private arm(): void {
    const register = (opcode: number): number => this.registers.get(opcode) ?? 0;
    const samples =
      4 * (1 + (this.memoryBytes > 256 << 10 ? register(OPCODE.readCount) : register(OPCODE.counts) & 0xffff));
    const groups = [0, 1, 2, 3].filter((group) => !(register(OPCODE.flags) & (4 << group)));
    // With no stage that starts the capture, it waits for good.
    if (!(register(OPCODE.triggerStage) & 0x08000000) || samples * groups.length > this.memoryBytes) return;
    const upload = (): void => {
      const bytes = Buffer.alloc(samples * groups.length);
      for (let sample = samples - 1, at = 0; sample >= 0; sample--)
        for (const group of groups) bytes[at++] = this.levelsAt(sample) >>> (8 * group);
      if (!this.isSilent) this.send(bytes.subarray(this.shortfall));
      this.shortfall = 0;
    };
    this.capturing = setTimeout(upload, (1000 * samples * (register(OPCODE.divider) + 1)) / BASE_RATE);
  }

  private send(bytes: Buffer): void {
    const { port } = this;
    setImmediate(() => {
      for (let at = 0; at < bytes.length && !port!.destroyed; at += PIECE_BYTES)
        port!.push(bytes.subarray(at, at + PIECE_BYTES));
    });
  }
}
