import type { Metadata, Sharp } from 'sharp';

import { LimpidError, reasonOf } from '../base/index.js';
import { headOf, type ImageFormat, supports } from './formats.js';
import { type ImageMetadata, uprightExif } from './metadata.js';
import { type PngChunk, readPngChunks } from './png-chunks.js';
import {
  checkDeclaredSize,
  hasUniformAlpha,
  isNeutral,
  neutralToGrey,
  pickChannels,
  type Raster,
  type Size,
} from './raster.js';

const KEPT_CHUNKS = ['gAMA', 'cHRM', 'sRGB', 'cICP', 'pHYs'];
const GREY_SPACES = ['b-w', 'grey16'];
const RGB_SPACES = ['srgb', 'rgb16'];

// Many cameras write files that draw a warning and decode well, so only errors count.
const OPTIONS = { failOn: 'error', limitInputPixels: false, autoOrient: true } as const;

export async function sizeWithSharp(
  source: string | Uint8Array,
  format: ImageFormat,
): Promise<Size> {
  const { default: sharp } = await import('sharp');
  const header = await sharp(source, OPTIONS).metadata().catch(failAsDamaged(format));
  return header.autoOrient;
}

export async function decodeWithSharp(
  bytes: Buffer,
  format: ImageFormat,
): Promise<Raster & { metadata: ImageMetadata }> {
  const { default: sharp } = await import('sharp');
  const damaged = failAsDamaged(format);
  if (format === 'avif' && /^.{4}ftyp(.{4})*?avis/s.test(headOf(bytes))) {
    throw animationError('an animated avif');
  }

  const header = await sharp(bytes, OPTIONS).metadata().catch(damaged);
  const chunks = format === 'png' ? readPngChunks(bytes) : [];
  checkDeclaredSize(header);
  checkStill(format, header, chunks);
  if (header.depth !== 'uchar' && header.depth !== 'ushort') {
    throw new LimpidError(`its samples are of type ${header.depth}. Save it with 8 or 16 bits.`);
  }

  // CMYK and Lab become sRGB through their profile, which then no longer applies.
  const grey = GREY_SPACES.includes(header.space);
  const ignoreIcc = grey || RGB_SPACES.includes(header.space);
  const icc = ignoreIcc ? header.icc : undefined;
  let raster = await readRaster(sharp(bytes, { ...OPTIONS, ignoreIcc }), header).catch(damaged);

  // GIF writers reserve a transparent colour whether or not a pixel has it.
  if (format === 'gif' && raster.channels === 4 && hasUniformAlpha(raster, 255)) {
    raster = pickChannels(raster, [0, 1, 2]);
  }

  // A format with no grey mode can only show a grey picture as three equal channels, and lossy
  // WebP's way back from YUV parts those by a level.
  const tolerance = format === 'webp' && !bytes.includes('VP8L') ? 1 : 0;
  const meansGrey = grey || (!supports(format, 'grey') && !icc && isNeutral(raster, tolerance));
  return {
    ...(meansGrey && raster.channels > 2 ? neutralToGrey(raster) : raster),
    metadata: {
      icc,
      exif: header.exif && uprightExif(header.exif),
      density: header.density,
      pngChunks: keptChunks(chunks, header),
    },
  };
}

async function readRaster(pipeline: Sharp, header: Metadata): Promise<Raster> {
  const deep = header.depth === 'ushort';
  // sharp's raw output drops the alpha of 8-bit grey, so that goes by way of RGBA.
  const grey = GREY_SPACES.includes(header.space) && !header.hasAlpha;
  const { data, info } = await pipeline
    .toColourspace((grey ? GREY_SPACES : RGB_SPACES)[Number(deep)])
    .raw({ depth: header.depth })
    .toBuffer({ resolveWithObject: true });

  const { buffer, byteOffset, length } = data;
  return {
    width: info.width,
    height: info.height,
    channels: info.channels,
    data: deep
      ? new Uint16Array(buffer, byteOffset, length / 2)
      : new Uint8Array(buffer, byteOffset, length),
  };
}

function failAsDamaged(format: ImageFormat): (cause: unknown) => never {
  return (cause) => {
    const reason = reasonOf(cause).trim().split('\n')[0];
    throw new LimpidError(`the ${format} data is damaged or cut short (${reason})`, { cause });
  };
}

function checkStill(format: ImageFormat, header: Metadata, chunks: readonly PngChunk[]): void {
  // libvips shows an animated PNG as one page.
  const frames = Math.max(header.pages ?? 1, chunks.filter(({ type }) => type === 'fcTL').length);
  if (frames > 1) {
    throw animationError(
      format === 'tiff' || format === 'avif'
        ? `a ${format} of ${frames} pages`
        : `an animated ${format} of ${frames} frames`,
    );
  }
}

function animationError(what: string): LimpidError {
  return new LimpidError(`it is ${what}, not a still image. Save each as a file of its own.`);
}

function keptChunks(chunks: readonly PngChunk[], { orientation = 1 }: Metadata): PngChunk[] {
  const isTransposed = orientation > 4;
  return KEPT_CHUNKS.flatMap((type) => chunks.find((chunk) => chunk.type === type) ?? []).map(
    ({ type, data }) => ({
      type,
      // A copy, so that the image does not hold the whole file in memory.
      data: Uint8Array.from(
        type === 'pHYs' && isTransposed
          ? [...data.subarray(4, 8), ...data.subarray(0, 4), ...data.subarray(8)]
          : data,
      ),
    }),
  );
}
