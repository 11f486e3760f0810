const CAPACITY = 1 << 16;

/** Gathers small pieces into large writes. */
export class ByteWriter {
  private readonly buffer = Buffer.allocUnsafeSlow(CAPACITY);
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

  flush(): void {
    const { length } = this;
    this.length = 0;
    if (length > 0) this.sink(this.buffer.subarray(0, length));
  }
}
