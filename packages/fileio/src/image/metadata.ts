import type { PngChunk } from './png-chunks.js';
import { asBuffer } from './raster.js';

/** What a file says about its pixels. It travels with them, and is written where a format can. */
export interface ImageMetadata {
  /** The ICC profile that the samples are in. Without one, or `pngChunks`, they are sRGB. */
  readonly icc?: Uint8Array;
  /** EXIF from its TIFF header on. The pixels are upright, and its orientation says so. */
  readonly exif?: Uint8Array;
  /** Pixels an inch. */
  readonly density?: number;
  /** The chunks in which a PNG states its gamma, primaries and pixel shape. */
  readonly pngChunks?: readonly PngChunk[];
}

const JPEG_PREFIX = 'Exif\0\0';
const ORIENTATION_TAG = 0x0112;
const ENTRY_BYTES = 12;

/**
 * A copy of an EXIF block for pixels that have been turned upright. The thumbnail is unlinked,
 * because it shows the old ones. A block that is cut short gives nothing.
 */
export function uprightExif(block: Uint8Array): Uint8Array | undefined {
  const hasPrefix = asBuffer(block).toString('latin1', 0, JPEG_PREFIX.length) === JPEG_PREFIX;
  const exif = new Uint8Array(block.subarray(hasPrefix ? JPEG_PREFIX.length : 0));
  const view = new DataView(exif.buffer);
  const littleEndian = exif[0] === 'I'.charCodeAt(0);

  const directory = exif.length < 8 ? Infinity : view.getUint32(4, littleEndian);
  if (directory + 2 > exif.length) {
    return undefined;
  }
  const end = directory + 2 + ENTRY_BYTES * view.getUint16(directory, littleEndian);
  if (end > exif.length) {
    return undefined;
  }

  for (let entry = directory + 2; entry < end; entry += ENTRY_BYTES) {
    if (view.getUint16(entry, littleEndian) === ORIENTATION_TAG) {
      view.setUint16(entry + 8, 1, littleEndian);
    }
  }
  return exif.fill(0, end, end + 4);
}
