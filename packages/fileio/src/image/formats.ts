import { extname } from 'node:path';

import { didYouMean, LimpidError } from '../base/index.js';
import { asBuffer, type Size } from './raster.js';

export type ImageFormat = 'png' | 'jpeg' | 'webp' | 'avif' | 'tiff' | 'gif' | 'bmp' | 'ppm';

type Feature = 'alpha' | 'grey' | 'deep' | 'profile' | 'quality';

interface FormatTraits {
  /** The first is the one that new files get. */
  readonly extensions: readonly string[];
  /** Matches the first bytes of a file, read as Latin-1. */
  readonly signature: RegExp;
  readonly features: readonly Feature[];
  readonly longestSide?: number;
}

/* eslint-disable no-control-regex -- signatures are binary */
const FORMATS: Readonly<Record<ImageFormat, FormatTraits>> = {
  png: {
    extensions: ['.png', '.apng'],
    signature: /^\x89PNG\r\n\x1a\n/,
    features: ['alpha', 'grey', 'deep', 'profile'],
  },
  jpeg: {
    extensions: ['.jpg', '.jpeg', '.jpe', '.jfif'],
    signature: /^\xff\xd8\xff/,
    features: ['grey', 'profile', 'quality'],
    longestSide: 65500,
  },
  webp: {
    extensions: ['.webp'],
    signature: /^RIFF.{4}WEBP/s,
    features: ['alpha', 'profile', 'quality'],
    longestSide: 16383,
  },
  avif: {
    extensions: ['.avif'],
    signature: /^.{4}ftyp(.{4})*?avi[fs]/s,
    features: ['alpha', 'deep', 'profile', 'quality'],
    longestSide: 16384,
  },
  tiff: {
    extensions: ['.tif', '.tiff'],
    signature: /^(II[*+]\0|MM\0[*+])/,
    features: ['alpha', 'grey', 'deep', 'profile'],
  },
  gif: {
    extensions: ['.gif'],
    signature: /^GIF8[79]a/,
    features: ['alpha'],
    longestSide: 65535,
  },
  bmp: {
    extensions: ['.bmp'],
    signature: /^BM.{13}\0\0\0/s,
    features: ['alpha', 'grey'],
  },
  ppm: {
    extensions: ['.ppm', '.pgm', '.pnm'],
    signature: /^P[2356]\s+[\d#]/,
    features: ['grey', 'deep'],
  },
};
/* eslint-enable no-control-regex */

export const IMAGE_FORMATS = Object.keys(FORMATS) as ImageFormat[];

/** Whether a format can store something. `deep` is more than 8 bits a sample. */
export function supports(format: ImageFormat, feature: Feature): boolean {
  return FORMATS[format].features.includes(feature);
}

/** The first 64 bytes, as text that a signature can match. */
export function headOf(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('latin1', 0, 64);
}

/** The format of a file by its content, of which the first 64 bytes are enough. */
export function formatOfContent(bytes: Uint8Array): ImageFormat | undefined {
  const head = headOf(bytes);
  return IMAGE_FORMATS.find((format) => FORMATS[format].signature.test(head));
}

/** The format that a file name's extension promises, in either case. */
export function formatOfName(name: string): ImageFormat | undefined {
  const extension = extname(name).toLowerCase();
  return IMAGE_FORMATS.find((format) => FORMATS[format].extensions.includes(extension));
}

export function isImageName(name: string): boolean {
  return formatOfName(name) !== undefined;
}

/** The usual extension, with its dot. */
export function extensionOf(format: ImageFormat): string {
  return FORMATS[format].extensions[0];
}

/** Reads a format as people write it: `jpeg`, `JPG` or `.jpg`. */
export function parseImageFormat(word: string): ImageFormat {
  const format = formatOfName(`image.${word}`);
  if (format === undefined) {
    throw new LimpidError(
      `"${word}" is not an image format. The formats are ${IMAGE_FORMATS.join(', ')}.` +
        didYouMean(word, IMAGE_FORMATS),
    );
  }
  return format;
}

/** Whether a format loses detail by a `quality` setting. */
export function takesQuality(format: ImageFormat): boolean {
  return supports(format, 'quality');
}

/** Throws where a format cannot hold an image of this size. Call it before long work. */
export function checkEncodable(format: ImageFormat, size: Size): void {
  const { longestSide = Infinity } = FORMATS[format];
  if (Math.max(size.width, size.height) > longestSide) {
    throw new LimpidError(
      `${format} holds at most ${longestSide} pixels a side, and the image is ` +
        `${size.width} × ${size.height}. Save it as png or tiff.`,
    );
  }
}
