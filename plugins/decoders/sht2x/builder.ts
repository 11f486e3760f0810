import { sensirionCrc } from '../common/crc.ts';
import type { I2cBuilder } from '../i2c/builder.ts';

/** A measurement in hold mode, and its answer. */
export function measureSht2x(
  bus: I2cBuilder,
  quantity: 'temperature' | 'humidity',
  value: number,
  isCorrupt = false,
): void {
  const isHumidity = quantity === 'humidity';
  const fraction = isHumidity ? (value + 6) / 125 : (value + 46.85) / 175.72;
  const raw = (Math.round(fraction * 16_384) << 2) | (isHumidity ? 0b10 : 0);
  const word = [raw >> 8, raw & 0xff];
  bus.transfer(0x40, [isHumidity ? 0xe5 : 0xe3], [...word, sensirionCrc(word, 0) ^ (isCorrupt ? 1 : 0)]);
}
