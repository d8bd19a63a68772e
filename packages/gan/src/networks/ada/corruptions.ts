/** Noise and cutout. Each draws for every image of a batch. */
import { add, mul, type Random, tensor, type Tensor4D } from '@limpid/ops';

import type { Draws } from './draws.js';
import type { PipelineOptions } from './options.js';

export function addNoise(
  images: Tensor4D,
  { noise, noiseStd }: PipelineOptions,
  draws: Draws,
  random: Random,
): Tensor4D {
  if (noise === 0) {
    return images;
  }
  const values = new Float32Array(images.size);
  const size = images.size / images.shape[0];

  for (let start = 0; start < values.length; start += size) {
    if (draws.applies(noise)) {
      const deviation = Math.abs(draws.normal()) * noiseStd;
      for (let i = start; i < start + size; i++) {
        values[i] = random.normal(0, deviation);
      }
    }
  }
  return add(images, tensor(values, images.shape));
}

/** Sets a rectangle to zero, which is mid grey. */
export function cutOut(
  images: Tensor4D,
  { cutout, cutoutSize }: PipelineOptions,
  draws: Draws,
): Tensor4D {
  if (cutout === 0) {
    return images;
  }
  const [batch, height, width] = images.shape;
  const mask = new Float32Array(batch * height * width).fill(1);
  const covered = (side: number): number[] => {
    const centre = draws.uniform();
    const pixels = Array.from({ length: side }, (_, pixel) => pixel);
    return pixels.filter((pixel) => Math.abs((pixel + 0.5) / side - centre) < cutoutSize / 2);
  };

  for (let image = 0; image < batch; image++) {
    if (draws.applies(cutout)) {
      const columns = covered(width);
      for (const row of covered(height)) {
        columns.forEach((column) => (mask[(image * height + row) * width + column] = 0));
      }
    }
  }
  return mul(images, tensor(mask, [batch, height, width, 1]));
}
