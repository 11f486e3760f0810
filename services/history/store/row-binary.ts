/** Builds rows in ClickHouse's RowBinary format. */
export class RowBinary {
  length = 0;
  private bytes = Buffer.allocUnsafe(1 << 16);
  private view = new DataView(this.bytes.buffer, this.bytes.byteOffset);

  /** Hands over what has been written, and starts again. */
  take(): Buffer {
    const taken = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return taken;
  }

  uint32(value: number): this {
    const at = this.reserve(4);
    this.view.setUint32(at, value, true);
    return this;
  }

  /** For Int64 and UInt64 alike. */
  integer(value: number): this {
    return this.uint32(value).uint32(Math.floor(value / 2 ** 32));
  }

  float(value: number): this {
    const at = this.reserve(8);
    this.view.setFloat64(at, value, true);
    return this;
  }

  /** The length that leads a string or an array. */
  count(value: number): this {
    const at = this.reserve(1);
    this.bytes[at] = value < 128 ? value : 128 | value;
    return value < 128 ? this : this.count(value >>> 7);
  }

  text(value: string): this {
    const { length } = value;
    if (length > 40) return this.blob(Buffer.from(value));
    // Most text is short and ASCII, and a call into Node costs more than this loop.
    const at = this.reserve(1 + length);
    const { bytes } = this;
    let all = 0;
    bytes[at] = length;
    for (let index = 0; index < length; index++) all |= bytes[at + 1 + index] = value.charCodeAt(index);
    if (all < 128) return this;
    this.length = at;
    return this.blob(Buffer.from(value));
  }

  blob(value: Uint8Array): this {
    const at = this.count(value.length).reserve(value.length);
    this.bytes.set(value, at);
    return this;
  }

  private reserve(count: number): number {
    if (this.length + count > this.bytes.length) {
      this.bytes = Buffer.concat([this.bytes], 2 * (this.length + count));
      this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset);
    }
    return (this.length += count) - count;
  }
}
