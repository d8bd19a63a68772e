import { open, readFile } from 'node:fs/promises';

import { fileError, LimpidError } from '../base/index.js';
import { bmpSize, decodeBmp } from './bmp-decoder.js';
import { formatOfContent, headOf, IMAGE_FORMATS, type ImageFormat } from './formats.js';
import { Image } from './image.js';
import { decodePpm, ppmSize } from './ppm.js';
import { asBuffer, type Size } from './raster.js';
import { decodeWithSharp, sizeWithSharp } from './sharp-decoder.js';

/** A path, the bytes of a file, or an image that is decoded already. */
export type ImageSource = string | Uint8Array | Image;

/** The formats that sharp does not read. */
const OWN_DECODERS = {
  bmp: { decode: decodeBmp, size: bmpSize },
  ppm: { decode: decodePpm, size: ppmSize },
};

/** Enough for either of their headers, with a long comment. */
const HEAD_BYTES = 16384;

/** Things that people take for a readable image, and what to tell them. */
const LOOKALIKES: readonly (readonly [RegExp, string])[] = [
  [/^$/, 'it is empty'],
  [/^.{4}ftyp(hei|hev|mif1)/s, 'it is HEIC, which is not supported. Convert it to PNG or JPEG.'],
  [/^\s*<(!doctype html|html)/i, 'it is a web page, not an image. Download the image itself.'],
  [/^(\xef\xbb\xbf|\xff\xfe)P\0?[23]/, 'ppm allows no byte-order mark. Save it as plain ASCII.'],
  [/^version https:\/\/git-lfs/, 'it is a Git LFS pointer. Run "git lfs pull".'],
];

/**
 * Decodes a still image by its content, whatever its name, and turns it upright. Grey, alpha and
 * 16 bits are kept. So are the samples' values: a colour profile goes into `metadata`, unapplied.
 *
 * @param name What errors call the image, where it is given as bytes.
 */
export async function readImage(source: ImageSource, name = 'the image'): Promise<Image> {
  if (source instanceof Image) {
    return source;
  }
  if (typeof source !== 'string' && !(source instanceof Uint8Array)) {
    throw new LimpidError(`expected a path, a file's bytes or an Image, not ${typeof source}`);
  }
  try {
    return await decode(typeof source === 'string' ? await readFile(source) : asBuffer(source));
  } catch (cause) {
    throw fileError('read', typeof source === 'string' ? source : name, cause);
  }
}

/** An image's upright size, from its header alone. */
export async function probeImage(source: string | Uint8Array, name = 'the image'): Promise<Size> {
  try {
    const head = typeof source === 'string' ? await readHead(source) : asBuffer(source);
    const format = requireFormat(head);
    const { width, height } =
      format === 'bmp' || format === 'ppm'
        ? OWN_DECODERS[format].size(head)
        : await sizeWithSharp(source, format);
    return { width, height };
  } catch (cause) {
    throw fileError('read', typeof source === 'string' ? source : name, cause);
  }
}

/** A file's format by its content, or nothing for a file that is no image. */
export async function detectImageFormat(path: string): Promise<ImageFormat | undefined> {
  const head = await readHead(path).catch((cause: unknown) => {
    throw fileError('read', path, cause);
  });
  return formatOfContent(head);
}

async function decode(bytes: Buffer): Promise<Image> {
  const format = requireFormat(bytes);
  return new Image(
    format === 'bmp' || format === 'ppm'
      ? OWN_DECODERS[format].decode(bytes)
      : await decodeWithSharp(bytes, format),
  );
}

function requireFormat(bytes: Buffer): ImageFormat {
  const format = formatOfContent(bytes);
  if (format === undefined) {
    throw new LimpidError(
      LOOKALIKES.find(([pattern]) => pattern.test(headOf(bytes)))?.[1] ??
        `it is not an image in a supported format (${IMAGE_FORMATS.join(', ')})`,
    );
  }
  return format;
}

async function readHead(path: string): Promise<Buffer> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES));
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}
