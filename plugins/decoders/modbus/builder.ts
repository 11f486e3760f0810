import { modbusCrc } from '../common/crc.ts';

/** The bytes of an RTU frame, to send with a `UartBuilder`. */
export function modbusFrame(unit: number, code: number, data: readonly number[]): number[] {
  const crc = modbusCrc([unit, code, ...data]);
  return [unit, code, ...data, crc & 0xff, crc >> 8];
}
