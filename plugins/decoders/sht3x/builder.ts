import { sensirionCrc } from '../common/crc.ts';
import type { I2cBuilder } from '../i2c/builder.ts';

export interface Sht3xMeasurement {
  temperature: number;
  humidity: number;
  address?: number;
  isCorrupt?: boolean;
}

/** A single-shot measurement and its answer. */
export function measureSht3x(
  bus: I2cBuilder,
  { temperature, humidity, address = 0x44, isCorrupt }: Sht3xMeasurement,
): void {
  const answer = [(temperature + 45) / 175, humidity / 100].flatMap((fraction) => {
    const raw = Math.round(fraction * 65_535);
    const word = [raw >> 8, raw & 0xff];
    return [...word, sensirionCrc(word, 0xff) ^ (isCorrupt ? 1 : 0)];
  });
  bus.transfer(address, [0x24, 0x00]);
  bus.transfer(address, [], answer);
}
