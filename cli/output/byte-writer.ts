const CAPACITY = 1 << 16;
/** The two digits of each number below 100, as a little-endian pair of bytes. */
const DIGIT_PAIRS = Uint16Array.from({ length: 100 }, (_, pair) => 0x3030 + Math.floor(pair / 10) + 256 * (pair % 10));

/** Gathers small pieces into large writes. */
export class ByteWriter {
  private readonly buffer = Buffer.allocUnsafeSlow(CAPACITY);
  private readonly view = new DataView(this.buffer.buffer);
  private length = 0;

  /** The bytes that `sink` gets are valid only until it returns. */
  constructor(private readonly sink: (bytes: Uint8Array) => void) {}

  bytes(bytes: Uint8Array): void {
    if (this.length + bytes.length > CAPACITY) this.flush();
    if (bytes.length > CAPACITY) return this.sink(bytes);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  text(text: string): void {
    if (3 * text.length > CAPACITY) return this.bytes(Buffer.from(text));
    if (this.length + 3 * text.length > CAPACITY) this.flush();
    this.length += this.buffer.write(text, this.length);
  }

  /** A whole number from 0 to 2^53. */
  integer(value: number): void {
    if (this.length + 16 > CAPACITY) this.flush();
    let digits = 1;
    for (let bound = 10; value >= bound; bound *= 10) digits++;
    let at = (this.length += digits);
    for (; value > 0x7fffffff; at -= 2) {
      const pair = value % 100;
      this.view.setUint16(at - 2, DIGIT_PAIRS[pair], true);
      value = (value - pair) / 100;
    }
    let rest = value | 0;
    for (; rest >= 10; at -= 2) {
      const next = (rest / 100) | 0;
      this.view.setUint16(at - 2, DIGIT_PAIRS[rest - 100 * next], true);
      rest = next;
    }
    if (at > this.length - digits) this.buffer[at - 1] = 48 + rest;
  }

  flush(): void {
    const { length } = this;
    this.length = 0;
    if (length > 0) this.sink(this.buffer.subarray(0, length));
  }
}
