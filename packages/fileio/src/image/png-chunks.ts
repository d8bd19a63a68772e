import { asBuffer } from './raster.js';

export interface PngChunk {
  readonly type: string;
  readonly data: Uint8Array;
}

const SIGNATURE_BYTES = 8;
/** A chunk's length, type and checksum. */
const FRAME_BYTES = 12;

/** The whole chunks of a PNG, as views of its bytes. */
export function readPngChunks(png: Uint8Array): PngChunk[] {
  const bytes = asBuffer(png);
  const chunks: PngChunk[] = [];

  for (let start = SIGNATURE_BYTES; start + FRAME_BYTES <= bytes.length;) {
    const end = start + FRAME_BYTES + bytes.readUInt32BE(start);
    const type = bytes.toString('latin1', start + 4, start + 8);
    if (end > bytes.length || type === 'IEND') {
      break;
    }
    chunks.push({ type, data: bytes.subarray(start + 8, end - 4) });
    start = end;
  }
  return chunks;
}

/** A PNG with chunks put after its header, in place of any of their types. */
export function withPngChunks(png: Uint8Array, added: readonly PngChunk[]): Buffer {
  const parts = [png.subarray(0, SIGNATURE_BYTES)];
  let start = SIGNATURE_BYTES;

  for (const { type, data } of readPngChunks(png)) {
    const end = start + FRAME_BYTES + data.length;
    if (!added.some((chunk) => chunk.type === type)) {
      parts.push(png.subarray(start, end));
    }
    if (type === 'IHDR') {
      parts.push(...added.map(frame));
    }
    start = end;
  }
  return Buffer.concat([...parts, png.subarray(start)]);
}

function frame({ type, data }: PngChunk): Buffer {
  const bytes = Buffer.alloc(FRAME_BYTES + data.length);
  bytes.writeUInt32BE(data.length);
  bytes.write(type, 4, 'latin1');
  bytes.set(data, 8);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

// zlib.crc32 is newer than Node.js 20.9, and these chunks are too small to need a table.
function crc32(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) {
      crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
  }
  return ~crc >>> 0;
}
