import { readFile } from 'node:fs/promises';

import { fileError } from '../base/index.js';
import { formatOfContent } from './formats.js';
import { readPngChunks, withPngChunks } from './png-chunks.js';
import { isNeutral, pickChannels, type Raster } from './raster.js';
import { readImage } from './read-image.js';

const COLOUR_TYPE_OFFSET = 9;
const INDEXED = 3;

/**
 * Reads an image whose pixels are class ids, as one channel. In a PNG with a palette they are the
 * indices, as Pillow reads it, whatever colours the palette shows them in.
 */
export async function readLabelImage(path: string): Promise<Raster> {
  const bytes = await readFile(path).catch((cause: unknown) => {
    throw fileError('read', path, cause);
  });
  const format = formatOfContent(bytes);
  if (format === 'jpeg') {
    throw fileError('read', path, 'it is a JPEG, which alters class ids. Save labels as PNG.');
  }

  const image = await readImage(format === 'png' ? withGreyPalette(bytes) : bytes, path);
  if (image.channels > 2 && !isNeutral(image)) {
    throw fileError('read', path, 'it holds colours, not class ids. Save the ids as a grey PNG.');
  }
  return image.channels === 1 ? image : pickChannels(image, [0]);
}

function withGreyPalette(png: Uint8Array): Uint8Array {
  const chunks = readPngChunks(png);
  const palette = chunks.find(({ type }) => type === 'PLTE');
  if (!palette || chunks[0].data[COLOUR_TYPE_OFFSET] !== INDEXED) {
    return png;
  }
  const data = Uint8Array.from(palette.data, (_, at) => Math.floor(at / 3));
  return withPngChunks(png, [{ type: 'PLTE', data }]);
}
