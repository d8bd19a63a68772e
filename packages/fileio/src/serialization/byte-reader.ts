import { damaged, truncated } from './format-error.js';

const NEWLINE = 0x0a;

/** The same memory with Buffer's methods. */
export function asBuffer(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

/** Whether `bytes` begin with these Latin-1 characters. */
export function startsWith(bytes: Uint8Array, magic: string): boolean {
  return asBuffer(bytes).toString('latin1', 0, magic.length) === magic;
}

/** A cursor over little-endian bytes. It returns views, and never reads past the end. */
export class ByteReader {
  readonly bytes: Buffer;
  position: number;

  constructor(bytes: Uint8Array, position = 0) {
    this.bytes = asBuffer(bytes);
    this.position = position;
  }

  /** Moves on by `count` bytes, and returns where they start. */
  skip(count: number): number {
    const start = this.position;
    if (count < 0) {
      throw damaged(`it declares a negative length before byte ${start}`);
    }
    if (start + count > this.bytes.length) {
      throw truncated(`it has ${this.bytes.length} bytes and needs at least ${start + count}`);
    }
    this.position += count;
    return start;
  }

  take(count: number): Buffer {
    return this.bytes.subarray(this.skip(count), this.position);
  }

  uint8(): number {
    return this.bytes[this.skip(1)];
  }

  uint16(): number {
    return this.bytes.readUInt16LE(this.skip(2));
  }

  uint32(): number {
    return this.bytes.readUInt32LE(this.skip(4));
  }

  int32(): number {
    return this.bytes.readInt32LE(this.skip(4));
  }

  /** For lengths and offsets: one too large to be exact is also too large for any file. */
  uint64(): number {
    return Number(this.bytes.readBigUInt64LE(this.skip(8)));
  }

  /** The bytes up to the next line feed, which is passed over. */
  line(): Buffer {
    const end = this.bytes.indexOf(NEWLINE, this.position);
    const line = this.take((end < 0 ? this.bytes.length : end) - this.position);
    this.skip(1);
    return line;
  }
}
