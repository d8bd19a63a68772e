// Reads photos through a quadratic B-spline. Bilinear reading is sharp on a pixel and soft between
// two, which would give the sub-pixel motion away. This filter has the same width everywhere.
import type { PixelArray } from '@limpid/core/contracts';

import type { Affine } from '../../field/affine.js';

/** A photo as a frame shows it. */
export interface Texture {
  /** As {@link toTexels} gives it. */
  readonly photo: PixelArray;
  /** From the frame's pixels to the photo's. */
  readonly toPhoto: Affine;
  /** A channel is its gain times the photo's, plus the offset. White is 1. */
  readonly gains: readonly number[];
  readonly offset: number;
}

export type Bounds = readonly [left: number, right: number, top: number, bottom: number];

const RGB = 3;
const TEXEL_BYTES = 4;
const WHITE = 255;

// Weights along a row are whole numbers that add up to this, so a sum fits 16 bits, and red and blue
// can share one multiplication. That places a reading to within 1/512 of a pixel.
const ROW_WEIGHT = 256;
const RED_AND_BLUE = 0xff00ff;
const GREEN = 0x00ff00;

/** Pads RGB bytes to four a pixel, so that one load fetches a colour. */
export function toTexels({ shape: [height, width], data }: PixelArray): PixelArray {
  const texels = new Uint8Array(width * height * TEXEL_BYTES);
  for (let from = 0, to = 0; from < data.length; from += RGB, to += TEXEL_BYTES) {
    texels[to] = data[from];
    texels[to + 1] = data[from + 1];
    texels[to + 2] = data[from + 2];
  }
  return { shape: [height, width, TEXEL_BYTES], data: texels };
}

/** Adds to each pixel of a frame its share of the texture's colour. */
export function addTexture(
  { photo, toPhoto, gains, offset }: Texture,
  shares: Float32Array,
  [firstX, lastX, firstY, lastY]: Bounds,
  { width, colours }: { readonly width: number; readonly colours: Float32Array },
): void {
  const { xx, xy, x0, yx, yy, y0 } = toPhoto;
  const texels = new DataView(photo.data.buffer, photo.data.byteOffset);
  const photoHeight = photo.shape[0] | 0;
  const photoWidth = photo.shape[1] | 0;
  const redGain = gains[0] / (WHITE * ROW_WEIGHT);
  const greenGain = gains[1] / (WHITE * ROW_WEIGHT);
  const blueGain = gains[2] / (WHITE * ROW_WEIGHT);

  for (let y = firstY; y <= lastY; y++) {
    for (let x = firstX, pixel = y * width + firstX; x <= lastX; x++, pixel++) {
      const share = shares[pixel];
      if (share === 0) {
        continue;
      }
      const u = mirrored(xx * x + xy * y + x0, photoWidth);
      const v = mirrored(yx * x + yy * y + y0, photoHeight);
      const column = (u + 0.5) | 0;
      const row = (v + 0.5) | 0;

      const left = (ROW_WEIGHT * 0.5 * (column + 0.5 - u) ** 2 + 0.5) | 0;
      const right = (left + ROW_WEIGHT * (u - column) + 0.5) | 0;
      const centre = ROW_WEIGHT - left - right;
      const above = 0.5 * (row + 0.5 - v) ** 2;
      const below = above + v - row;

      let red = 0;
      let green = 0;
      let blue = 0;
      for (let step = -1; step <= 1; step++) {
        const at = ((row + step) * photoWidth + column) * TEXEL_BYTES;
        const a = texels.getInt32(at - TEXEL_BYTES, true);
        const b = texels.getInt32(at, true);
        const c = texels.getInt32(at + TEXEL_BYTES, true);
        const redAndBlue =
          Math.imul(a & RED_AND_BLUE, left) +
          Math.imul(b & RED_AND_BLUE, centre) +
          Math.imul(c & RED_AND_BLUE, right);
        const greens = (a & GREEN) * left + (b & GREEN) * centre + (c & GREEN) * right;

        const weight = step < 0 ? above : step > 0 ? below : 1 - above - below;
        red += weight * (redAndBlue & 0xffff);
        green += weight * (greens >> 8);
        blue += weight * (redAndBlue >>> 16);
      }
      colours[pixel * RGB] += share * (redGain * red + offset);
      colours[pixel * RGB + 1] += share * (greenGain * green + offset);
      colours[pixel * RGB + 2] += share * (blueGain * blue + offset);
    }
  }
}

/** Folds a coordinate into a photo, one pixel short of its edges, so that every tap is inside. */
function mirrored(at: number, side: number): number {
  if (at >= 1 && at <= side - 2) {
    return at;
  }
  const period = 2 * (side - 3);
  return 1 + Math.abs(at - 1 - period * Math.round((at - 1) / period));
}
