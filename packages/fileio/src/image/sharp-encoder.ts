import { deflateSync } from 'node:zlib';

import type { Sharp, WebpOptions } from 'sharp';

import type { ImageFormat } from './formats.js';
import type { ImageMetadata } from './metadata.js';
import { type PngChunk, withPngChunks } from './png-chunks.js';
import { allocateRaster, asBuffer, depthOf, neutralToGrey, type Raster } from './raster.js';

export interface Compression {
  /** 1 to 100, for JPEG, WebP and AVIF. WebP is lossless at 100. */
  quality?: number;
  /** For JPEG. By default, colour is at full resolution from a quality of 90. */
  chromaSubsampling?: '4:4:4' | '4:2:0';
}

/** High, because the detail that a network has just restored is what an encoder drops first. */
const DEFAULT_QUALITY = { jpeg: 95, webp: 95, avif: 80 };
const FULL_CHROMA_QUALITY = 90;

/** Optimal Huffman tables save a few percent, but hold six bytes a pixel until the end. */
const MOST_OPTIMISED_JPEG_PIXELS = 2 ** 24;

/** zlib's usual 6 takes about 70% longer on enlarged photos, for files 4% smaller. */
const PNG_LEVEL = 4;

const INCHES_A_METRE = 1 / 0.0254;

export async function encodeWithSharp(
  raster: Raster,
  metadata: ImageMetadata,
  format: Exclude<ImageFormat, 'bmp' | 'ppm'>,
  { quality, chromaSubsampling }: Compression,
): Promise<Buffer> {
  const pipeline = await open(raster, metadata);
  if (metadata.icc) {
    pipeline.keepIccProfile();
  }
  if (metadata.exif) {
    pipeline.keepExif();
  }

  switch (format) {
    case 'png':
      return pipeline.png({ adaptiveFiltering: true, compressionLevel: PNG_LEVEL }).toBuffer();
    case 'jpeg':
      quality ??= DEFAULT_QUALITY.jpeg;
      return pipeline
        .jpeg({
          quality,
          chromaSubsampling:
            chromaSubsampling ?? (quality >= FULL_CHROMA_QUALITY ? '4:4:4' : '4:2:0'),
          optimiseCoding: raster.width * raster.height <= MOST_OPTIMISED_JPEG_PIXELS,
        })
        .toBuffer();
    case 'webp':
      return pipeline.webp(webpCompression(quality)).toBuffer();
    case 'avif':
      quality ??= DEFAULT_QUALITY.avif;
      return pipeline
        .avif({ quality, effort: 2, bitdepth: depthOf(raster) === 16 ? 12 : 8 })
        .toBuffer();
    case 'tiff': {
      const pixelsAMillimetre = (metadata.density ?? 72) / 25.4;
      return pipeline
        .tiff({ compression: 'deflate', xres: pixelsAMillimetre, yres: pixelsAMillimetre })
        .toBuffer();
    }
    case 'gif':
      return pipeline.gif().toBuffer();
  }
}

export function webpCompression(quality = DEFAULT_QUALITY.webp): WebpOptions {
  return quality === 100 ? { lossless: true } : { quality };
}

/** The same colours in sRGB, for a format that cannot carry their profile. */
export async function convertToSrgb(raster: Raster, icc: Uint8Array): Promise<Raster> {
  const deep = depthOf(raster) === 16;
  const { data, info } = await (
    await open(raster, { icc })
  )
    .withIccProfile('srgb')
    .raw({ depth: deep ? 'ushort' : 'uchar' })
    .toBuffer({ resolveWithObject: true });

  const converted = {
    ...info,
    data: deep ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2) : data,
  };
  return raster.channels < 3 && info.channels > 2 ? neutralToGrey(converted) : converted;
}

/**
 * sharp takes a profile and EXIF only from an input file, never with raw pixels. So they go into
 * a PNG of one black pixel, which is stretched to size and ORed with the pixels. libvips streams
 * all of that, so the pixels are not copied.
 */
async function open(raster: Raster, metadata: ImageMetadata): Promise<Sharp> {
  const { default: sharp } = await import('sharp');
  const { width, height, channels, data } = raster;
  const space = (channels < 3 ? ['b-w', 'grey16'] : ['srgb', 'rgb16'])[depthOf(raster) / 8 - 1];
  const layout = { raw: { width, height, channels }, limitInputPixels: false };

  const chunks = metadataChunks(metadata);
  if (chunks.length === 0) {
    return sharp(data, layout).toColourspace(space);
  }

  const { data: black, ...dot } = allocateRaster(
    { width: 1, height: 1 },
    channels,
    depthOf(raster),
  );
  const carrier = await sharp(black, { raw: dot }).toColourspace(space).png().toBuffer();
  return sharp(withPngChunks(carrier, chunks), { ignoreIcc: true, failOn: 'error' })
    .resize(width, height, { fit: 'fill', kernel: 'nearest' })
    .boolean(data as Buffer, 'or', layout)
    .toColourspace(space);
}

function metadataChunks({ icc, exif, density }: ImageMetadata): PngChunk[] {
  const chunks: PngChunk[] = [];
  if (icc) {
    chunks.push({ type: 'iCCP', data: Buffer.concat([Buffer.from('icc\0\0'), deflateSync(icc)]) });
  }
  if (exif) {
    chunks.push({ type: 'eXIf', data: exif });
  }
  if (density) {
    const pixelsAMetre = Math.round(density * INCHES_A_METRE);
    const sizes = asBuffer(Uint32Array.of(pixelsAMetre, pixelsAMetre)).swap32();
    chunks.push({ type: 'pHYs', data: Uint8Array.of(...sizes, 1) });
  }
  return chunks;
}
