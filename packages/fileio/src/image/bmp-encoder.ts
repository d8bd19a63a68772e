import { hasAlpha, type Raster } from './raster.js';

const FILE_HEADER_BYTES = 14;
const INFO_HEADER_BYTES = 40;
/** The first version of the header that readers trust to declare alpha. */
const V4_HEADER_BYTES = 108;
const BIT_FIELDS = 3;
const RGBA_MASKS = [0xff0000, 0xff00, 0xff, 0xff000000];

/** For each number of channels, the one that each byte of a stored pixel comes from. */
const BYTE_SOURCES = { 1: [0], 2: [0, 0, 0, 1], 3: [2, 1, 0], 4: [2, 1, 0, 3] };

/** Writes 8-bit samples: grey with a palette, colour in 24 bits, and anything with alpha in 32. */
export function encodeBmp(raster: Raster, density = 72): Buffer {
  const { width, height, channels, data } = raster;
  const sources = BYTE_SOURCES[channels];
  const headerBytes = hasAlpha(raster) ? V4_HEADER_BYTES : INFO_HEADER_BYTES;
  const paletteSize = channels === 1 ? 256 : 0;
  const pixelsStart = FILE_HEADER_BYTES + headerBytes + 4 * paletteSize;
  const rowBytes = Math.ceil((width * sources.length) / 4) * 4;
  const pixelsAMetre = Math.round(density / 0.0254);

  const bytes = Buffer.alloc(pixelsStart + rowBytes * height);
  const writeWords = (start: number, words: readonly number[]): void => {
    words.forEach((word, index) => bytes.writeUInt32LE(word, start + 4 * index));
  };
  bytes.write('BM');
  writeWords(2, [bytes.length, 0, pixelsStart, headerBytes, width, height]);
  bytes.writeUInt16LE(1, 26);
  bytes.writeUInt16LE(8 * sources.length, 28);
  writeWords(34, [rowBytes * height, pixelsAMetre, pixelsAMetre, paletteSize]);

  const extrasStart = FILE_HEADER_BYTES + INFO_HEADER_BYTES;
  if (hasAlpha(raster)) {
    writeWords(30, [BIT_FIELDS]);
    writeWords(extrasStart, [...RGBA_MASKS, Buffer.from('sRGB').readUInt32BE()]);
  } else {
    const greys = Array.from({ length: paletteSize }, (_, level) => level * 0x010101);
    writeWords(extrasStart, greys);
  }

  for (let row = 0, from = 0; row < height; row++) {
    let to = pixelsStart + (height - 1 - row) * rowBytes;
    for (let x = 0; x < width; x++, from += channels) {
      for (const source of sources) {
        bytes[to++] = data[from + source];
      }
    }
  }
  return bytes;
}
