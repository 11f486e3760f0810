/** Reads the WebAssembly binary format: https://webassembly.github.io/spec/core/binary/ */
export class WasmReader {
  position = 0;

  constructor(readonly bytes: Uint8Array) {}

  get isAtEnd(): boolean {
    return this.position >= this.bytes.length;
  }

  byte(): number {
    return this.bytes[this.position++];
  }

  /** An unsigned LEB128 number. It also steps over a signed one. */
  number(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (!(byte & 128)) return value;
    }
  }

  /** A length, then that many bytes. */
  sized(): Uint8Array {
    const length = this.number();
    return this.bytes.subarray(this.position, (this.position += length));
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.position);
  }
}

export function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...unsigned(value >>> 7)];
}

export function signed(value: number): number[] {
  return value >= -64 && value < 64 ? [value & 127] : [(value & 127) | 128, ...signed(value >> 7)];
}

export function join(...parts: (Uint8Array | number[])[]): Uint8Array<ArrayBuffer> {
  return Buffer.concat(parts.map((part) => (Array.isArray(part) ? Uint8Array.from(part) : part)));
}

export function sized(bytes: Uint8Array): Uint8Array {
  return join(unsigned(bytes.length), bytes);
}
