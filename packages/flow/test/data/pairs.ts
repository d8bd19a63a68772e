import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { Registry } from '@limpid/core/registry';
import { components } from '@limpid/engine/data';

import { dataComponents } from '../../src/training/data-components.js';

export const registry = new Registry([...components, ...dataComponents]);

export function arrayFrom(
  [height, width, channels]: number[],
  valueAt: (x: number, y: number, channel: number) => number,
): PixelArray {
  const data = Float32Array.from({ length: height * width * channels }, (_, index) => {
    const pixel = Math.floor(index / channels);
    return valueAt(pixel % width, Math.floor(pixel / width), index % channels);
  });
  return { shape: [height, width, channels], data };
}

/** Bilinear, for a point inside the array. */
export function valueAt({ shape, data }: PixelArray, x: number, y: number, channel = 0): number {
  const [left, top] = [
    Math.min(Math.floor(x), shape[1] - 2),
    Math.min(Math.floor(y), shape[0] - 2),
  ];
  const along = (row: number) => {
    const at = (row * shape[1] + left) * shape[2] + channel;
    return data[at] + (x - left) * (data[at + shape[2]] - data[at]);
  };
  return along(top) + (y - top) * (along(top + 1) - along(top));
}

/**
 * The median and the 95th percentile of |frame 2 at x + flow − frame 1 at x|, over the pixels that
 * are valid and stay in view, and how many those are. `bias` is added to the flow.
 */
export function warpErrors(
  { arrays }: DataSample,
  { backward = false, bias = [0, 0], skip = undefined as PixelArray | undefined } = {},
) {
  const [from, to, flow, valid] = backward
    ? [arrays.img2, arrays.img1, arrays.flow_bw_gt, arrays.valid_bw]
    : [arrays.img1, arrays.img2, arrays.flow_gt, arrays.valid];
  const [height, width] = from.shape;
  const errors: number[] = [];

  for (let pixel = 0; pixel < width * height; pixel++) {
    const x = (pixel % width) + flow.data[2 * pixel] + bias[0];
    const y = Math.floor(pixel / width) + flow.data[2 * pixel + 1] + bias[1];
    const isInView = x >= 0 && y >= 0 && x <= width - 1 && y <= height - 1;
    if (isInView && valid?.data[pixel] !== 0 && !skip?.data[pixel]) {
      const differences = [0, 1, 2].map((c) =>
        Math.abs(valueAt(to, x, y, c) - from.data[3 * pixel + c]),
      );
      errors.push(Math.max(...differences));
    }
  }
  errors.sort((a, b) => a - b);
  const quantile = (share: number) => errors[Math.floor(share * errors.length)];
  return { median: quantile(0.5), high: quantile(0.95), count: errors.length };
}
