// Moves each frame of a pair by an affine map of its own, and works out the flow that then joins them.
import { arrayOf, type DataSample, type PixelArray } from '@limpid/core/contracts';
import type { Size } from '@limpid/fileio/image';

import type { Affine } from '../../field/affine.js';
import { VALID_FROM } from '../../field/arrays.js';
import { type Border, resample, sizeOf } from '../../field/resample.js';
import { type Arrays, DIRECTIONS, FRAMES, withArrays } from './sample-arrays.js';

export interface Canvas {
  readonly size: Size;
  /** With `zero`, what comes in from beyond the frame is black, and its flow is not valid. */
  readonly border: Border;
  /** Moves each valid vector to its nearest pixel, so that none is blended or made up. */
  readonly scatterSparse?: boolean;
}

interface MaskedFlow {
  readonly flow: PixelArray;
  readonly valid?: PixelArray;
}

export function movePair(
  sample: DataSample,
  motions: readonly [first: Affine, second: Affine],
  canvas: Canvas,
): DataSample {
  const { arrays } = sample;
  const { size, border } = canvas;
  const moved: Arrays = {};

  for (const [index, keys] of DIRECTIONS.entries()) {
    const [own, other] = [motions[index], motions[1 - index]];
    moved[FRAMES[index]] = resample(arrayOf(sample, FRAMES[index]), own, size, border);

    if (keys.occ in arrays) {
      moved[keys.occ] = resample(arrays[keys.occ], own, size, border);
    }
    if (keys.flow in arrays) {
      const { flow, valid } = carry(arrays[keys.flow], arrays[keys.valid], own, canvas);
      redirect(flow, valid, own, other);
      Object.assign(moved, { [keys.flow]: flow }, valid && { [keys.valid]: valid });
    }
  }
  return withArrays(sample, moved);
}

/** Brings the vectors, as they are, to the new places of their pixels. */
function carry(
  flow: PixelArray,
  valid: PixelArray | undefined,
  motion: Affine,
  { size, border, scatterSparse }: Canvas,
): MaskedFlow {
  if (valid && scatterSparse) {
    return scatter(flow, valid, motion, size);
  }
  if (!valid && border === 'edge') {
    return { flow: resample(flow, motion, size) };
  }

  // Dividing by the resampled mask keeps unknown vectors out of their neighbours' averages.
  const mask = valid ?? {
    shape: [...flow.shape.slice(0, 2), 1],
    data: new Float32Array(flow.data.length / 2).fill(1),
  };
  const weighted = new Float32Array(flow.data.length);
  for (let at = 0; at < weighted.length; at++) {
    weighted[at] = flow.data[at] * mask.data[at >> 1];
  }

  const sums = resample({ shape: flow.shape, data: weighted }, motion, size, border);
  const weights = resample(mask, motion, size, border);
  for (let pixel = 0; pixel < weights.data.length; pixel++) {
    const isValid = weights.data[pixel] >= VALID_FROM;
    const gain = isValid ? 1 / weights.data[pixel] : 0;
    sums.data[2 * pixel] *= gain;
    sums.data[2 * pixel + 1] *= gain;
    weights.data[pixel] = isValid ? 1 : 0;
  }
  return { flow: sums, valid: weights };
}

function scatter(flow: PixelArray, valid: PixelArray, motion: Affine, size: Size): MaskedFlow {
  const { xx, xy, x0, yx, yy, y0 } = motion;
  const { width, height } = size;
  const source = sizeOf(flow);
  const vectors = new Float32Array(2 * width * height);
  const mask = new Float32Array(width * height);

  for (let y = 0, from = 0; y < source.height; y++) {
    for (let x = 0; x < source.width; x++, from++) {
      const column = Math.round(xx * x + xy * y + x0);
      const row = Math.round(yx * x + yy * y + y0);
      const lands = column >= 0 && row >= 0 && column < width && row < height;
      if (lands && valid.data[from] >= VALID_FROM) {
        const to = row * width + column;
        vectors[2 * to] = flow.data[2 * from];
        vectors[2 * to + 1] = flow.data[2 * from + 1];
        mask[to] = 1;
      }
    }
  }
  return {
    flow: { shape: [height, width, 2], data: vectors },
    valid: { shape: [height, width, 1], data: mask },
  };
}

/** A pixel p came from own⁻¹(p). Its match lay one vector on from there, and has since been moved by `other`. */
function redirect(
  flow: PixelArray,
  valid: PixelArray | undefined,
  own: Affine,
  other: Affine,
): void {
  const { data } = flow;
  const { width, height } = sizeOf(flow);
  const { xx, xy, x0, yx, yy, y0 } = own.inverse().followedBy(other);

  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      if (valid?.data[pixel] !== 0) {
        const u = data[2 * pixel];
        const v = data[2 * pixel + 1];
        data[2 * pixel] = xx * x + xy * y + x0 - x + other.xx * u + other.xy * v;
        data[2 * pixel + 1] = yx * x + yy * y + y0 - y + other.yx * u + other.yy * v;
      }
    }
  }
}
