import { LimpidError } from '../base/index.js';
import { encodeBmp } from './bmp-encoder.js';
import { checkEncodable, type ImageFormat, supports } from './formats.js';
import type { ImageMetadata } from './metadata.js';
import { withPngChunks } from './png-chunks.js';
import { profileOfPngChunks } from './png-profile.js';
import { encodePpm } from './ppm.js';
import { depthOf, flatten, hasAlpha, type Raster, toEightBit } from './raster.js';
import { type Compression, convertToSrgb, encodeWithSharp } from './sharp-encoder.js';

export interface EncodeOptions extends Compression {
  /** Leaves out EXIF, with its camera, date and place. What the colours need stays. */
  stripMetadata?: boolean;
}

/** Gives up only what the format cannot hold, and keeps the picture's look where it does. */
export async function encodeImage(
  source: Raster,
  metadata: ImageMetadata,
  format: ImageFormat,
  { stripMetadata = false, ...compression }: EncodeOptions,
): Promise<Buffer> {
  checkEncodable(format, source);
  checkCompression(format, compression);

  const { pngChunks = [], density } = metadata;
  const grey = source.channels < 3;
  const exif = stripMetadata ? undefined : metadata.exif;
  let icc = metadata.icc ?? (format === 'png' ? undefined : profileOfPngChunks(pngChunks, grey));
  let raster = source;

  if (icc && (!supports(format, 'profile') || (grey && !supports(format, 'grey')))) {
    raster = await convertToSrgb(raster, icc);
    icc = undefined;
  }
  if (hasAlpha(raster) && !supports(format, 'alpha')) {
    raster = flatten(raster);
  }
  if (depthOf(raster) === 16 && !supports(format, 'deep')) {
    raster = toEightBit(raster);
  }

  if (format === 'bmp') {
    return encodeBmp(raster, density);
  }
  if (format === 'ppm') {
    return encodePpm(raster);
  }
  const bytes = await encodeWithSharp(raster, { icc, exif, density }, format, compression);
  return format === 'png' && pngChunks.length > 0 ? withPngChunks(bytes, pngChunks) : bytes;
}

export function checkCompression(
  format: ImageFormat,
  { quality, chromaSubsampling }: Compression,
): void {
  if (chromaSubsampling !== undefined && format !== 'jpeg') {
    throw new LimpidError(`chromaSubsampling is a setting of jpeg, not of ${format}`);
  }
  if (quality === undefined) {
    return;
  }
  if (!Number.isInteger(quality) || quality < 1 || quality > 100) {
    throw new LimpidError(`quality must be a whole number from 1 to 100, not ${quality}`);
  }
  if (!supports(format, 'quality')) {
    throw new LimpidError(`${format} has no quality setting. Only jpeg, webp and avif have one.`);
  }
}
