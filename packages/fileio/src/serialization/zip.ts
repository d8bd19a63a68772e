/**
 * The zip archives of PyTorch and NumPy. Libraries copy each entry out of an archive; here a stored
 * entry is a view, so a checkpoint is in memory once.
 */
import { deflateRawSync, inflateRawSync } from 'node:zlib';

import crc32 from 'crc-32';

import { asBuffer, ByteReader, startsWith } from './byte-reader.js';
import { damaged, FormatError, truncated } from './format-error.js';
import { MAX_BYTES } from './limits.js';

const LOCAL_HEADER = 0x04034b50;
const CENTRAL_HEADER = 0x02014b50;
const END = 0x06054b50;
const END_64 = 0x06064b50;
const END_64_LOCATOR = 0x07064b50;

const LOCAL_HEADER_BYTES = 30;
const END_BYTES = 22;
const LOCATOR_BYTES = 20;

const ZIP_64_FIELD = 0x0001;
/** PyTorch's own field of padding, `FB`. */
const PADDING_FIELD = 0x4246;
/** In a 32-bit field: the value is in the zip64 field. */
const SEE_ZIP_64 = 0xffffffff;

const STORED = 0;
const DEFLATED = 8;
const ENCRYPTED_FLAG = 0x0001;
const UTF8_FLAG = 0x0800;
const VERSION = 20;
/** 1 January 1980, so that equal contents make equal files. */
const EPOCH_DATE = 0x21;
const ALIGNMENT = 64;
/** Floats repeat little, so a longer search costs several times as much and saves little. */
const FASTEST = { level: 1 };

interface Entry {
  readonly flags: number;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly packedSize: number;
  readonly headerOffset: number;
}

export function isZip(bytes: Uint8Array): boolean {
  return startsWith(bytes, 'PK\x03\x04') || startsWith(bytes, 'PK\x05\x06');
}

export class ZipArchive {
  private readonly bytes: Buffer;
  private readonly entries: Map<string, Entry>;
  /** The bytes of all entries once unpacked. */
  readonly size: number;

  constructor(bytes: Uint8Array) {
    this.bytes = asBuffer(bytes);
    this.entries = readDirectory(this.bytes);

    const entries = [...this.entries.values()];
    this.size = entries.reduce((sum, entry) => sum + entry.size, 0);
    // Entries that share their bytes are how a small archive unpacks to a vast one.
    if (entries.reduce((sum, entry) => sum + entry.packedSize, 0) > bytes.length) {
      throw damaged('its entries are larger than the archive');
    }
    if (this.size > MAX_BYTES) {
      throw new FormatError(`it unpacks to ${this.size} bytes, over the limit of 4 GiB. Split it.`);
    }
  }

  names(): string[] {
    return [...this.entries.keys()];
  }

  has(name: string): boolean {
    return this.entries.has(name);
  }

  read(name: string, { verify }: { verify: boolean }): Buffer {
    const entry = this.entries.get(name);
    if (!entry) {
      throw damaged(`its entry ${name} is missing`);
    }
    if (entry.flags & ENCRYPTED_FLAG || (entry.method !== STORED && entry.method !== DEFLATED)) {
      throw new FormatError(`${name} is encrypted or unusually compressed. Zip it with deflate.`);
    }

    const reader = new ByteReader(this.bytes, entry.headerOffset);
    expectSignature(reader, LOCAL_HEADER);
    reader.skip(22);
    reader.skip(reader.uint16() + reader.uint16());
    const packed = reader.take(entry.packedSize);

    const data = entry.method === STORED ? packed : inflate(packed, entry.size);
    if (data?.length !== entry.size || (verify && crc32.buf(data) >>> 0 !== entry.crc)) {
      throw damaged(`its entry ${name} does not match its size or checksum`);
    }
    return data;
  }
}

/** An archive in pieces. Each entry starts on a 64-byte boundary, as PyTorch's do. */
export function zipChunks(
  files: ReadonlyMap<string, readonly Uint8Array[]>,
  { compress = false }: { compress?: boolean | undefined } = {},
): Uint8Array[] {
  const body: Uint8Array[] = [];
  const directory: Uint8Array[] = [];
  let offset = 0;

  for (const [path, pieces] of files) {
    const name = Buffer.from(path);
    const size = lengthOf(pieces);
    if (files.size >= 0xffff || offset + size + 2 ** 24 > MAX_BYTES) {
      throw new FormatError('an archive holds up to 65,534 arrays and 4 GiB. Split it.');
    }

    const crc = pieces.reduce((sum, piece) => crc32.buf(piece, sum), 0) >>> 0;
    const packed = compress ? [deflateRawSync(Buffer.concat(pieces), FASTEST)] : pieces;
    const description = Buffer.concat([
      uint16s(VERSION, UTF8_FLAG, compress ? DEFLATED : STORED, 0, EPOCH_DATE),
      uint32s(crc, lengthOf(packed), size),
      uint16s(name.length),
    ]);
    const padding = -(offset + LOCAL_HEADER_BYTES + name.length + 4) & (ALIGNMENT - 1);
    const extra = Buffer.concat([uint16s(PADDING_FIELD, padding), Buffer.alloc(padding)]);
    const header = [uint32s(LOCAL_HEADER), description, uint16s(extra.length), name, extra];

    body.push(Buffer.concat(header), ...packed);
    directory.push(uint32s(CENTRAL_HEADER), uint16s(VERSION), description);
    directory.push(uint16s(0, 0, 0, 0), uint32s(0, offset), name);
    offset += lengthOf(header) + lengthOf(packed);
  }

  const counts = uint16s(0, 0, files.size, files.size);
  const end = [uint32s(END), counts, uint32s(lengthOf(directory), offset), uint16s(0)];
  return [...body, Buffer.concat([...directory, ...end])];
}

function readDirectory(bytes: Buffer): Map<string, Entry> {
  const { count, offset } = readEnd(bytes);
  const reader = new ByteReader(bytes, offset);
  const entries = new Map<string, Entry>();

  for (let index = 0; index < count; index++) {
    expectSignature(reader, CENTRAL_HEADER);
    reader.skip(4);
    const [flags, method] = [reader.uint16(), reader.uint16()];
    reader.skip(4);
    const [crc, packed32, size32] = [reader.uint32(), reader.uint32(), reader.uint32()];
    const [nameBytes, extraBytes, noteBytes] = [reader.uint16(), reader.uint16(), reader.uint16()];
    reader.skip(8);
    const offset32 = reader.uint32();
    const name = reader.take(nameBytes).toString();
    const wide = zip64Field(reader.take(extraBytes));
    reader.skip(noteBytes);

    const [size, packedSize, headerOffset] = [size32, packed32, offset32].map((value) =>
      value === SEE_ZIP_64 && wide ? wide.uint64() : value,
    );
    entries.set(name, { flags, method, crc, size, packedSize, headerOffset });
  }
  return entries;
}

function readEnd(bytes: Buffer): { count: number; offset: number } {
  // Only a comment, of up to 64 KiB, may follow the last record.
  const tail = Math.max(0, bytes.length - END_BYTES - 0xffff);
  const found = bytes.subarray(tail).lastIndexOf(uint32s(END));
  if (found < 0) {
    throw truncated('it is a zip archive without its directory');
  }

  const end = tail + found;
  const locator = end - LOCATOR_BYTES;
  if (locator >= 0 && bytes.readUInt32LE(locator) === END_64_LOCATOR) {
    const reader = new ByteReader(bytes, new ByteReader(bytes, locator + 8).uint64());
    expectSignature(reader, END_64);
    reader.skip(28);
    const [count, , offset] = [reader.uint64(), reader.uint64(), reader.uint64()];
    return { count, offset };
  }

  const reader = new ByteReader(bytes, end + 10);
  const [count, , offset] = [reader.uint16(), reader.uint32(), reader.uint32()];
  return { count, offset };
}

function zip64Field(extra: Buffer): ByteReader | undefined {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) === ZIP_64_FIELD) {
      return new ByteReader(extra, at + 4);
    }
  }
  return undefined;
}

function expectSignature(reader: ByteReader, signature: number): void {
  if (reader.uint32() !== signature) {
    throw damaged(`there is no zip record at byte ${reader.position - 4}`);
  }
}

/** The output grows as it is made, so a false size allocates nothing. */
function inflate(packed: Buffer, size: number): Buffer | undefined {
  try {
    return inflateRawSync(packed, { maxOutputLength: Math.max(size, 1) });
  } catch {
    return undefined;
  }
}

function lengthOf(pieces: readonly Uint8Array[]): number {
  return pieces.reduce((sum, piece) => sum + piece.length, 0);
}

function uint16s(...values: number[]): Buffer {
  return asBuffer(Uint16Array.from(values));
}

function uint32s(...values: number[]): Buffer {
  return asBuffer(Uint32Array.from(values));
}
