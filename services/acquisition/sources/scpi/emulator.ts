import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { HardwarePlugin } from '../../../../lib/sdk/hardware.d.ts';
import { TRACES } from './commands.ts';
import { connectSignalShark, signalShark } from './signal-shark.ts';

const SCAN_MS = 400;
const SEGMENT_BYTES = 1400;
const MAX_BINS = 20_001;
/** Each number's default, lowest and highest value, and the step that it is rounded to. */
const NUMBERS: Record<string, [number, number, number, number]> = {
  'SPECTRUM:FREQUENCY:CENTER': [2440e6, 8e3, 8e9, 1],
  'SPECTRUM:FREQUENCY:SPAN': [40e6, 1e3, 40e6, 1],
  'SPECTRUM:RBW': [200e3, 1e3, 800e3, 1e3],
  'SPECTRUM:MEAS:TIME': [0.01, 1e-4, 86_400, 1e-4],
  'SENSE:ATTENUATOR': [10, 0, 31.5, 0.5],
  'DISPLAY:LEVEL:REFERENCE': [-20, -120, 40, 1],
  'DISPLAY:LEVEL:RANGE': [100, 10, 200, 10],
};

class Refusal extends Error {}

/** A SignalShark on a loopback port, as far as its protocol is known. It starts with no task and an old error. */
export class SignalSharkEmulator {
  readonly received: string[] = [];
  /** Commands that it does not know, as a real one may not. A failed query is never answered. */
  readonly unknown = new Set<string>();
  isSilent = false;
  scanOffset = 0;
  private readonly server = createServer((socket) => this.serve(socket));
  private readonly sockets = new Set<Socket>();
  private readonly startedAt = performance.now();
  private errors = ['-113,"Undefined header"'];
  private numbers = new Map<string, number>();
  private traces = new Set(['RMS']);
  private hasTask = false;
  private hasLevelView = false;

  async listen(): Promise<string> {
    await once(this.server.listen(0, '127.0.0.1').unref(), 'listening');
    return `127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  close(): void {
    for (const socket of this.sockets) socket.destroy();
    this.server.close();
  }

  private serve(socket: Socket): void {
    this.sockets.add(
      socket
        .setNoDelay()
        .on('error', () => {})
        .on('close', () => this.sockets.delete(socket)),
    );
    createInterface({ input: socket, crlfDelay: Infinity })
      .on('error', () => {})
      .on('line', (line) => {
        if (this.received.push(line) > 1000) this.received.shift();
        try {
          const reply = this.isSilent ? undefined : this.answer(line);
          const text = reply === undefined ? '' : `${reply}\r\n`;
          for (let at = 0; at < text.length; at += SEGMENT_BYTES) socket.write(text.slice(at, at + SEGMENT_BYTES));
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          this.errors = [...this.errors.slice(-30), error.message];
        }
      });
  }

  private answer(line: string): string | number | void {
    const [, header, argument] = /^(\S*)\s*(.*)$/s.exec(line)!;
    const require = (condition: boolean, error = '-221,"Settings conflict"'): void => {
      if (!condition) throw new Refusal(error);
    };
    require(!this.unknown.has(header), '-113,"Undefined header"');
    if (header === '*IDN?') return 'Narda STS,SignalShark (emulated),0,0';
    if (header === 'SYSTEM:ERROR:ALL?') return this.errors.splice(0).join() || '0,"No error"';
    if (header === '*RST')
      return void Object.assign(this, {
        numbers: new Map(),
        traces: new Set(['RMS']),
        hasTask: false,
        hasLevelView: false,
      });
    if (header === 'TASK:ADD?') return void (this.hasTask = true);
    require(this.hasTask);
    if (Object.hasOwn(NUMBERS, header.replace('?', '')))
      return header.endsWith('?') ? this.get(header.slice(0, -1)) : this.set(header, Number(argument));
    const [trace, state] = argument.split(',');
    const scan = this.scanOffset + 1 + Math.floor((performance.now() - this.startedAt) / SCAN_MS);
    if (header.startsWith('LEVEL:')) require(this.hasLevelView);
    switch (header) {
      case 'TASK:SEL':
      case 'RUN:CONT':
        return;
      case 'VIEW:ADD?':
        this.hasLevelView = true;
        return 2;
      case 'DISPLAY:UNIT?':
        return 'dBm';
      case 'SPECTRUM:TRACE:ENABLE':
        require(TRACES.includes(trace));
        return void (state === 'ON' ? this.traces.add(trace) : this.traces.delete(trace));
      case 'SPECTRUM:TRACE:LIST?':
        return [...this.traces].join();
      case 'SPECTRUM:DATA:UPDATE?':
      case 'LEVEL:DATA:UPDATE?':
        return scan;
      case 'SPECTRUM:DATA:FREQUENCY:START?':
        return this.axis.start;
      case 'SPECTRUM:DATA:FREQUENCY:STEP?':
        return this.axis.step;
      case 'SPECTRUM:DATA:LEVEL?':
        require(this.traces.has(trace));
        return this.spectrum(trace).join();
      case 'LEVEL:DATA:DETECTOR?':
        return `${carrierLevel().toFixed(2)},-38`;
      default:
        throw new Refusal('-113,"Undefined header"');
    }
  }

  private get(header: string): number {
    return this.numbers.get(header) ?? NUMBERS[header][0];
  }

  private set(header: string, value: number): void {
    const [, min, max, step] = NUMBERS[header];
    if (!(value >= min && value <= max)) throw new Refusal('-222,"Data out of range"');
    this.numbers.set(header, Number((Math.round(value / step) * step).toPrecision(12)));
  }

  private get axis(): { start: number; step: number; bins: number } {
    const span = this.get('SPECTRUM:FREQUENCY:SPAN');
    const bins = Math.min(MAX_BINS, Math.ceil((2 * span) / this.get('SPECTRUM:RBW')) + 1);
    return { start: this.get('SPECTRUM:FREQUENCY:CENTER') - span / 2, step: span / (bins - 1), bins };
  }

  /** Noise, and a carrier at 2437 MHz. */
  private spectrum(trace: string): string[] {
    const { start, step, bins } = this.axis;
    const floor =
      -164 +
      10 * Math.log10(this.get('SPECTRUM:RBW')) +
      this.get('SENSE:ATTENUATOR') +
      (/^(PPk|Mx)/.test(trace) ? 8 : 0);
    return Array.from({ length: bins }, (_, bin) =>
      Math.max(floor + 3 * Math.random(), carrierLevel() - 6 * ((start + bin * step - 2437e6) / 5e5) ** 2).toFixed(2),
    );
  }
}

function carrierLevel(): number {
  return -45 + 5 * Math.sin(Date.now() / 9000) + Math.sin(Date.now() / 1300);
}

const emulators = new Map<string, Promise<string>>();

/** The real driver, on an emulator that lives as long as the process. */
export const emulatedSignalShark: HardwarePlugin = {
  ...signalShark,
  async connect(connection) {
    if (!emulators.has(connection.argument)) emulators.set(connection.argument, new SignalSharkEmulator().listen());
    return connectSignalShark(connection, await emulators.get(connection.argument)!);
  },
};
