/** Sensirion's checksum: x^8 + x^5 + x^4 + 1, most significant bit first. */
export function sensirionCrc(bytes: readonly number[], initial: number): number {
  let crc = initial;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x80 ? 0x31 : 0)) & 0xff;
  }
  return crc;
}

function reflectedCrc(bytes: readonly number[], polynomial: number, crc: number): number {
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? polynomial : 0);
  }
  return crc;
}

/** The 1-Wire checksum. It is 0 over bytes that end in their own. */
export function oneWireCrc(bytes: readonly number[]): number {
  return reflectedCrc(bytes, 0x8c, 0);
}

/** The Modbus RTU checksum, sent low byte first. It is 0 over bytes that end in their own. */
export function modbusCrc(bytes: readonly number[], crc = 0xffff): number {
  return reflectedCrc(bytes, 0xa001, crc);
}
