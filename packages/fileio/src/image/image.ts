import { fileError, LimpidError, writeFileAtomic } from '../base/index.js';
import { type EncodeOptions, encodeImage } from './encode.js';
import { formatOfName, IMAGE_FORMATS, type ImageFormat, parseImageFormat } from './formats.js';
import type { ImageMetadata } from './metadata.js';
import { type Channels, depthOf, hasAlpha, type Raster } from './raster.js';

export interface SaveOptions extends EncodeOptions {
  /** By default, the one that the path's extension names. */
  format?: ImageFormat;
}

/**
 * An upright picture in memory, of 8 or 16 bits a sample.
 *
 * @example
 * const image = await readImage('photo.png');
 * await image.save('photo.jpg', { quality: 90 });
 */
export class Image implements Raster {
  readonly width: number;
  readonly height: number;
  readonly channels: Channels;
  readonly data: Uint8Array | Uint16Array;
  readonly metadata: ImageMetadata;

  /** Takes `data` as it is, without a copy. */
  constructor(given: Raster & { readonly metadata?: ImageMetadata }) {
    checkRaster(given);
    this.width = given.width;
    this.height = given.height;
    this.channels = given.channels;
    this.data = given.data;
    this.metadata = given.metadata ?? {};
  }

  /** Bits a sample. */
  get depth(): 8 | 16 {
    return depthOf(this);
  }

  get hasAlpha(): boolean {
    return hasAlpha(this);
  }

  /** The bytes of a file. Alpha, depth and profile are kept as far as the format has them. */
  async encode(format: ImageFormat, options: EncodeOptions = {}): Promise<Buffer> {
    return encodeImage(this, this.metadata, parseImageFormat(format), options);
  }

  /** Writes or replaces a file, whole or not at all. Missing folders are made. */
  async save(
    path: string,
    { format = formatOfName(path), ...options }: SaveOptions = {},
  ): Promise<void> {
    if (format === undefined) {
      throw new LimpidError(
        `cannot write ${path}: its extension names no image format. Use ${IMAGE_FORMATS.join(', ')}.`,
      );
    }
    const bytes = await this.encode(format, options).catch((cause: unknown) => {
      throw fileError('write', path, cause);
    });
    await writeFileAtomic(path, bytes);
  }
}

function checkRaster({ width, height, channels, data }: Raster): void {
  const shape = `${width} × ${height} × ${channels}`;
  if (
    ![width, height, channels].every((size) => Number.isInteger(size) && size > 0) ||
    channels > 4
  ) {
    throw new LimpidError(`an image needs a positive whole size and 1 to 4 channels, not ${shape}`);
  }
  if (![Uint8Array, Uint8ClampedArray, Uint16Array].some((type) => data instanceof type)) {
    throw new LimpidError("an image's data must be a Uint8Array or a Uint16Array");
  }
  if (data.length !== width * height * channels) {
    throw new LimpidError(
      `an image of ${shape} needs ${width * height * channels} samples, not ${data.length}`,
    );
  }
}
