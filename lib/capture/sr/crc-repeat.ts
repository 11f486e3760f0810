import { crc32 } from 'node:zlib';

// A CRC is a polynomial over GF(2), stored here as zlib does, with x^0 in the top bit. Appending n bytes multiplies
// it by x^(8n) and adds their own CRC, so a run can be appended by doubling instead of byte by byte.
const POLYNOMIAL = 0xedb88320;
const X_TO_THE_8 = 1 << 23;

function multiply(a: number, b: number): number {
  let product = 0;
  for (; a !== 0; a <<= 1) {
    product ^= (a >> 31) & b;
    b = (b >>> 1) ^ (-(b & 1) & POLYNOMIAL);
  }
  return product;
}

/** What `crc32` would give for `times` copies of `unit`, continuing from `crc`. */
export function crcOfRepeats(crc: number, unit: Uint8Array, times: number): number {
  let shift = X_TO_THE_8;
  for (let byte = 1; byte < unit.length; byte++) shift = multiply(shift, X_TO_THE_8);
  for (let runCrc = crc32(unit); times > 0; times = Math.floor(times / 2)) {
    if (times % 2 === 1) crc = multiply(crc, shift) ^ runCrc;
    runCrc ^= multiply(runCrc, shift);
    shift = multiply(shift, shift);
  }
  return crc >>> 0;
}
