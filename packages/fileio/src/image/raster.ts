import { LimpidError } from '../base/index.js';

/** Grey, grey with alpha, RGB or RGBA. */
export type Channels = 1 | 2 | 3 | 4;

/** Interleaved samples, rows from the top. Alpha comes last and is not premultiplied. */
export interface Raster {
  readonly width: number;
  readonly height: number;
  readonly channels: Channels;
  readonly data: Uint8Array | Uint16Array;
}

export type Size = Pick<Raster, 'width' | 'height'>;

/** 16384 × 16384. A small file can declare any size, so this is checked before decoding. */
const MOST_DECODED_PIXELS = 2 ** 28;

/** The longest buffer that Node.js 20 can make. */
const MOST_BYTES = 2 ** 32 - 1;

export function checkDeclaredSize({ width, height }: Size): void {
  if (width < 1 || height < 1) {
    throw new LimpidError(`it declares a size of ${width} × ${height}`);
  }
  if (width * height > MOST_DECODED_PIXELS) {
    throw new LimpidError(
      `its ${width} × ${height} pixels are over the limit of 268 megapixels. Cut it into parts.`,
    );
  }
}

/** Throws where an image would not fit in one buffer. Call it before long work. */
export function checkAllocatable({ width, height }: Size, channels: Channels, depth: 8 | 16): void {
  if (width * height * channels * (depth / 8) > MOST_BYTES) {
    throw new LimpidError(
      `an image of ${width} × ${height} pixels is over the limit of 4 GB. Ask for a smaller one.`,
    );
  }
}

/** Black pixels. */
export function allocateRaster({ width, height }: Size, channels: Channels, depth: 8 | 16): Raster {
  checkAllocatable({ width, height }, channels, depth);
  const length = width * height * channels;
  const data = depth === 16 ? new Uint16Array(length) : new Uint8Array(length);
  return { width, height, channels, data };
}

export function depthOf({ data }: Raster): 8 | 16 {
  return data.BYTES_PER_ELEMENT === 2 ? 16 : 8;
}

export function hasAlpha({ channels }: Raster): boolean {
  return channels % 2 === 0;
}

export function toEightBit(source: Raster): Raster {
  const target = allocateRaster(source, source.channels, 8);
  for (let index = 0; index < source.data.length; index++) {
    target.data[index] = Math.round(source.data[index] / 257);
  }
  return target;
}

/** Lays an image with alpha over white. */
export function flatten(source: Raster): Raster {
  const colours = source.channels === 2 ? 1 : 3;
  const target = allocateRaster(source, colours, depthOf(source));
  const white = 2 ** depthOf(source) - 1;

  for (let from = 0, to = 0; from < source.data.length; from += source.channels) {
    const opacity = source.data[from + colours] / white;
    for (let channel = 0; channel < colours; channel++) {
      target.data[to++] = Math.round(white + (source.data[from + channel] - white) * opacity);
    }
  }
  return target;
}

/** Whether red, green and blue are equal in every pixel of a colour image. */
export function isNeutral({ data, channels }: Raster, tolerance = 0): boolean {
  for (let index = 0; index < data.length; index += channels) {
    const green = data[index + 1];
    if (
      Math.abs(data[index] - green) > tolerance ||
      Math.abs(data[index + 2] - green) > tolerance
    ) {
      return false;
    }
  }
  return true;
}

/** Whether an image with alpha has that value in every pixel. */
export function hasUniformAlpha({ data, channels }: Raster, alpha: number): boolean {
  for (let index = channels - 1; index < data.length; index += channels) {
    if (data[index] !== alpha) {
      return false;
    }
  }
  return true;
}

/** A new raster whose channel `i` is the source's channel `picks[i]`. */
export function pickChannels(source: Raster, picks: readonly number[]): Raster {
  const target = allocateRaster(source, picks.length as Channels, depthOf(source));
  for (let from = 0, to = 0; from < source.data.length; from += source.channels) {
    for (const pick of picks) {
      target.data[to++] = source.data[from + pick];
    }
  }
  return target;
}

/** The grey form of a colour image that {@link isNeutral}. */
export function neutralToGrey(source: Raster): Raster {
  return pickChannels(source, hasAlpha(source) ? [1, 3] : [1]);
}

/** The same memory, with Buffer's methods. */
export function asBuffer(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}
