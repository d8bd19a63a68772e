import { LimpidError } from '../base/index.js';
import {
  allocateRaster,
  checkDeclaredSize,
  hasUniformAlpha,
  isNeutral,
  neutralToGrey,
  pickChannels,
  type Raster,
  type Size,
} from './raster.js';

const FILE_HEADER_BYTES = 14;
const CORE_HEADER_BYTES = 12;
const INFO_HEADER_BYTES = 40;
const MASKS_START = FILE_HEADER_BYTES + INFO_HEADER_BYTES;

const [PLAIN, RLE8, RLE4, BIT_FIELDS, ALPHA_BIT_FIELDS] = [0, 1, 2, 3, 6];
const DEPTHS_BY_COMPRESSION: Readonly<Partial<Record<number, readonly number[]>>> = {
  [PLAIN]: [1, 2, 4, 8, 16, 24, 32],
  [RLE8]: [8],
  [RLE4]: [4],
  [BIT_FIELDS]: [16, 32],
  [ALPHA_BIT_FIELDS]: [16, 32],
};
const [END_OF_LINE, END_OF_BITMAP, JUMP] = [0, 1, 2];

interface Header {
  readonly headerBytes: number;
  readonly width: number;
  readonly height: number;
  readonly isTopDown: boolean;
  readonly bits: number;
  readonly compression: number;
  readonly pixelsStart: number;
}

/** Reads Windows and OS/2 bitmaps: palettes, run lengths, bit fields and alpha. */
export function decodeBmp(bytes: Buffer): Raster {
  const header = readHeader(bytes);
  checkLayout(bytes, header);

  if (header.bits > 8) {
    return header.bits === 24 ? readTriples(bytes, header) : readBitFields(bytes, header);
  }
  const read = header.compression === PLAIN ? readIndices : readRuns;
  return applyPalette(read(bytes, header), readPalette(bytes, header));
}

export function bmpSize(head: Buffer): Size {
  return readHeader(head);
}

function readHeader(bytes: Buffer): Header {
  const headerBytes = bytes.readUInt32LE(FILE_HEADER_BYTES);
  const isCore = headerBytes === CORE_HEADER_BYTES;
  if (!isCore && headerBytes < INFO_HEADER_BYTES) {
    throw new LimpidError(`a bmp header of ${headerBytes} bytes is not supported. Save it as png.`);
  }
  need(bytes, FILE_HEADER_BYTES + headerBytes);

  const signedHeight = isCore ? bytes.readUInt16LE(20) : bytes.readInt32LE(22);
  const header = {
    headerBytes,
    width: isCore ? bytes.readUInt16LE(18) : bytes.readInt32LE(18),
    height: Math.abs(signedHeight),
    isTopDown: signedHeight < 0,
    bits: bytes.readUInt16LE(isCore ? 24 : 28),
    compression: isCore ? PLAIN : bytes.readUInt32LE(30),
    pixelsStart: bytes.readUInt32LE(10),
  };
  checkDeclaredSize(header);

  return header;
}

function checkLayout(bytes: Buffer, header: Header): void {
  const { bits, compression, width, height } = header;
  if (!DEPTHS_BY_COMPRESSION[compression]?.includes(bits)) {
    throw new LimpidError(
      `a bmp of ${bits} bits with compression ${compression} is not supported. Save it as png.`,
    );
  }
  if (compression !== RLE8 && compression !== RLE4) {
    // Some writers leave out the last row's padding.
    const lastRow = rowStart(header, header.isTopDown ? height - 1 : 0);
    need(bytes, lastRow + Math.ceil((width * bits) / 8));
  }
}

function need(bytes: Buffer, length: number): void {
  if (bytes.length < length) {
    throw new LimpidError('the bmp data is cut short');
  }
}

/** Turns a row of the picture into a row of the file, and back. */
function flip({ height, isTopDown }: Header, row: number): number {
  return isTopDown ? row : height - 1 - row;
}

function rowStart(header: Header, row: number): number {
  return header.pixelsStart + flip(header, row) * Math.ceil((header.width * header.bits) / 32) * 4;
}

function readTriples(bytes: Buffer, header: Header): Raster {
  const raster = allocateRaster(header, 3, 8);
  const { data } = raster;
  for (let row = 0, to = 0; row < header.height; row++) {
    for (let x = 0, from = rowStart(header, row); x < header.width; x++, from += 3) {
      data[to++] = bytes[from + 2];
      data[to++] = bytes[from + 1];
      data[to++] = bytes[from];
    }
  }
  return raster;
}

function readMasks(bytes: Buffer, { bits, compression, headerBytes }: Header): number[] {
  if (compression === PLAIN) {
    return bits === 16 ? [0x7c00, 0x03e0, 0x001f] : [0xff0000, 0xff00, 0xff, 0xff000000];
  }
  const count = compression === ALPHA_BIT_FIELDS || headerBytes >= INFO_HEADER_BYTES + 16 ? 4 : 3;
  need(bytes, MASKS_START + 4 * count);
  return Array.from({ length: count }, (_, index) => bytes.readUInt32LE(MASKS_START + 4 * index));
}

function readBitFields(bytes: Buffer, header: Header): Raster {
  const masks = readMasks(bytes, header);
  const gains = masks.map((mask) => (mask === 0 ? 0 : 255 / mask));
  const raster = allocateRaster(header, masks.length === 4 ? 4 : 3, 8);
  const step = header.bits / 8;

  for (let row = 0, to = 0; row < header.height; row++) {
    for (let x = 0, from = rowStart(header, row); x < header.width; x++, from += step) {
      const pixel = bytes.readUIntLE(from, step);
      for (let channel = 0; channel < masks.length; channel++) {
        raster.data[to++] = Math.round(((pixel & masks[channel]) >>> 0) * gains[channel]);
      }
    }
  }

  // The fourth byte is alpha to some writers, and padding that stays zero to others.
  const isPadded = masks.length === 4 && hasUniformAlpha(raster, 0);
  return isPadded ? pickChannels(raster, [0, 1, 2]) : raster;
}

/** The `index`th value of `bits` bits from byte `start` on, high bits first. */
function unpack(bytes: Buffer, start: number, index: number, bits: number): number {
  const bit = index * bits;
  return (bytes[start + (bit >>> 3)] >> (8 - bits - (bit & 7))) & ((1 << bits) - 1);
}

function readIndices(bytes: Buffer, header: Header): Raster {
  const indices = allocateRaster(header, 1, 8);
  for (let row = 0, to = 0; row < header.height; row++) {
    const start = rowStart(header, row);
    for (let x = 0; x < header.width; x++) {
      indices.data[to++] = unpack(bytes, start, x, header.bits);
    }
  }
  return indices;
}

function readRuns(bytes: Buffer, header: Header): Raster {
  const { width, height, bits } = header;
  const indices = allocateRaster(header, 1, 8);
  let [position, x, row] = [header.pixelsStart, 0, 0];

  const paint = (count: number, indexAt: (step: number) => number): void => {
    for (let step = 0; step < count && x < width; step++, x++) {
      indices.data[flip(header, row) * width + x] = indexAt(step);
    }
  };

  while (row < height) {
    need(bytes, position + 2);
    const [count, code] = bytes.subarray(position, position + 2);
    position += 2;

    if (count > 0) {
      paint(count, (step) => unpack(bytes, position - 1, step % (8 / bits), bits));
    } else if (code === END_OF_BITMAP) {
      break;
    } else if (code === END_OF_LINE) {
      [x, row] = [0, row + 1];
    } else if (code === JUMP) {
      need(bytes, position + 2);
      [x, row] = [x + bytes[position], row + bytes[position + 1]];
      position += 2;
    } else {
      paint(code, (step) => unpack(bytes, position, step, bits));
      position += Math.ceil((code * bits) / 16) * 2;
    }
  }
  return indices;
}

/** The palette as one row of pixels, grey where every entry is. Missing entries are black. */
function readPalette(bytes: Buffer, { headerBytes, bits, pixelsStart }: Header): Raster {
  const step = headerBytes === CORE_HEADER_BYTES ? 3 : 4;
  const entries = bytes.subarray(FILE_HEADER_BYTES + headerBytes, pixelsStart);
  const palette = allocateRaster({ width: 2 ** bits, height: 1 }, 3, 8);

  for (let index = 0; index < palette.width && (index + 1) * step <= entries.length; index++) {
    const [blue, green, red] = entries.subarray(index * step);
    palette.data.set([red, green, blue], 3 * index);
  }
  return isNeutral(palette) ? neutralToGrey(palette) : palette;
}

function applyPalette(indices: Raster, { channels, data: colours }: Raster): Raster {
  const raster = allocateRaster(indices, channels, 8);
  let to = 0;
  for (const index of indices.data) {
    for (let channel = 0; channel < channels; channel++) {
      raster.data[to++] = colours[index * channels + channel];
    }
  }
  return raster;
}
