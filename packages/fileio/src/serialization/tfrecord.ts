/** TensorFlow's record files: each record's length and then its bytes, both with a checksum. */
import { type FileHandle, open } from 'node:fs/promises';

import { fileError, LimpidError } from '../base/index.js';
import { startsWith } from './byte-reader.js';
import { damaged, FormatError, truncated } from './format-error.js';

const LENGTH_BYTES = 8;
const CHECKSUM_BYTES = 4;
const HEADER_BYTES = LENGTH_BYTES + CHECKSUM_BYTES;
/** A record of FFHQ at 1024 pixels has 3 MB. */
const LONGEST_RECORD = 2 ** 30;
const GZIP_MAGIC = '\x1f\x8b';

const CASTAGNOLI = 0x82f63b78;
const CRC_MASK = 0xa282ead8;
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) {
    crc = (crc >>> 1) ^ (crc & 1 ? CASTAGNOLI : 0);
  }
  return crc;
});

export interface TfRecord {
  readonly bytes: Buffer;
  /** How far into the file it ends. */
  readonly end: number;
}

export function frameTfRecord(content: Uint8Array): Buffer {
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeBigUInt64LE(BigInt(content.length));
  return Buffer.concat([length, checksum(length), content, checksum(content)]);
}

/** Reads a file of any size, one checked record at a time. */
export async function* readTfRecords(path: string): AsyncGenerator<TfRecord, void, void> {
  let file: FileHandle | undefined;
  try {
    file = await open(path);
    const { size } = await file.stat();
    for (let start = 0; start < size;) {
      const record = await recordAt(file, start, size);
      yield record;
      start = record.end;
    }
  } catch (cause) {
    throw cause instanceof FormatError
      ? new LimpidError(`${path}: ${cause.message}`, { cause })
      : fileError('read', path, cause);
  } finally {
    await file?.close();
  }
}

async function recordAt(file: FileHandle, start: number, size: number): Promise<TfRecord> {
  const read = async (position: number, count: number): Promise<Buffer> => {
    if (position + count <= size) {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(count), 0, count, position);
      if (bytesRead === count) {
        return buffer;
      }
    }
    throw truncated(`it has ${size} bytes and needs at least ${position + count}`);
  };

  const header = await read(start, HEADER_BYTES);
  if (!isSound(header)) {
    const advice = startsWith(header, GZIP_MAGIC) ? ' It is compressed: run gunzip on it.' : '';
    throw start === 0
      ? new FormatError(`this is not a TFRecord file.${advice}`)
      : damaged(`the length of the record at byte ${start} fails its checksum`);
  }
  const length = Number(header.readBigUInt64LE());
  if (length > LONGEST_RECORD) {
    throw new FormatError(`it declares a record of ${length} bytes, over the limit of 1 GiB.`);
  }

  const body = await read(start + HEADER_BYTES, length + CHECKSUM_BYTES);
  if (!isSound(body)) {
    throw damaged(`the record at byte ${start} fails its checksum`);
  }
  return { bytes: body.subarray(0, length), end: start + HEADER_BYTES + body.length };
}

/** Whether some bytes end in the checksum of the rest. */
function isSound(bytes: Buffer): boolean {
  return checksum(bytes.subarray(0, -CHECKSUM_BYTES)).equals(bytes.subarray(-CHECKSUM_BYTES));
}

/** CRC-32C, rotated and offset. */
function checksum(bytes: Uint8Array): Buffer {
  let sum = ~0;
  for (let i = 0; i < bytes.length; i++) {
    sum = CRC_TABLE[(sum ^ bytes[i]) & 0xff] ^ (sum >>> 8);
  }
  const crc = ~sum;
  const masked = Buffer.alloc(CHECKSUM_BYTES);
  masked.writeUInt32LE((((crc >>> 15) | (crc << 17)) + CRC_MASK) >>> 0);
  return masked;
}
