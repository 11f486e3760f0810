import { oneWireCrc } from '../common/crc.ts';
import type { OneWireBuilder } from '../onewire/builder.ts';

/** A ROM code, family byte first, for a DS18B20 with this serial number. */
export function romOf(serial: number): number[] {
  const bytes = [0x28, serial & 0xff, (serial >> 8) & 0xff, (serial >> 16) & 0xff, 0, 0, 0];
  return [...bytes, oneWireCrc(bytes)];
}

/** Reads one sensor's scratchpad; with no ROM code, that of the only sensor. */
export function readDs18b20(
  bus: OneWireBuilder,
  rom: number[] | undefined,
  temperature: number,
  isCorrupt = false,
): void {
  const raw = Math.round(16 * temperature);
  const scratchpad = [raw & 0xff, (raw >> 8) & 0xff, 0x4b, 0x46, 0x7f, 0xff, 0x0c, 0x10];
  bus.reset();
  bus.bytes([...(rom ? [0x55, ...rom] : [0xcc]), 0xbe, ...scratchpad, oneWireCrc(scratchpad) ^ (isCorrupt ? 1 : 0)]);
}
