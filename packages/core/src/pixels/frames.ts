/** A clip is a pixel array of [frames, height, width, channels]. */
import { LimpidError } from '@limpid/fileio/base';

import type { DataSample, PixelArray } from '../contracts/index.js';
import { allocateLike } from './allocate.js';
import { toFloat } from './colour.js';

export function isClip({ shape }: PixelArray): boolean {
  return shape.length === 4;
}

/** A clip's frames, which share its memory. An image is its own only frame. */
export function framesOf(pixels: PixelArray): PixelArray[] {
  if (!isClip(pixels)) {
    return [pixels];
  }
  const [count, ...shape] = pixels.shape;
  const size = pixels.data.length / count;
  return Array.from({ length: count }, (_, index) => ({
    shape,
    data: pixels.data.subarray(index * size, (index + 1) * size),
  }));
}

/** Copies images of one shape into a clip. An error calls them by `names`. */
export function stackFrames(given: readonly PixelArray[], names?: readonly string[]): PixelArray {
  const [{ shape, data: first }] = given;
  const odd = given.findIndex((frame) => frame.shape.join() !== shape.join());
  if (odd >= 0) {
    const describe = (index: number): string =>
      `${names?.[index] ?? `frame ${index}`} is [${given[index].shape.join(', ')}]`;
    throw new LimpidError(
      `the frames of a clip need one shape, but ${describe(0)} and ${describe(odd)}`,
    );
  }

  const haveOneDepth = given.every(({ data }) => data.constructor === first.constructor);
  const frames = haveOneDepth ? given : given.map((frame) => toFloat(frame));
  const data = allocateLike(frames[0].data, frames.length * first.length);
  frames.forEach((frame, index) => data.set(frame.data, index * first.length));
  return { shape: [frames.length, ...shape], data };
}

/** Changes an image, or each frame of a clip. */
export function mapFrames(
  pixels: PixelArray,
  change: (frame: PixelArray) => PixelArray,
): PixelArray {
  return isClip(pixels)
    ? stackFrames(framesOf(pixels).map((frame) => change(frame)))
    : change(pixels);
}

/**
 * A sample of images for each frame of a sample whose `pred` is a clip, without the clips of
 * another length. Any other sample is given back alone.
 */
export function splitPrediction(sample: DataSample): DataSample[] {
  const { arrays, meta } = sample;
  if (!('pred' in arrays) || !isClip(arrays.pred)) {
    return [sample];
  }

  const [count] = arrays.pred.shape;
  const key = meta.key ?? String(meta.sample_idx);
  const names = meta.frame_names?.length === count ? meta.frame_names : undefined;
  const clips = Object.entries(arrays)
    .map(([name, pixels]) => [name, framesOf(pixels)] as const)
    .filter(([, frames]) => frames.length === count);

  return Array.from({ length: count }, (_, index) => ({
    arrays: Object.fromEntries(clips.map(([name, frames]) => [name, frames[index]])),
    meta: { ...meta, frame_key: count > 1 ? `${key}/${names?.[index] ?? index}` : key },
  }));
}
