import type { Tensor4D } from '@limpid/ops';

import { halve } from './filters.js';

/** The pyramid ends where another level would be smaller than this. */
const SMALLEST_LEVEL = 6;

/** From the coarsest level to the image itself. */
export function pyramidOf(image: Tensor4D): Tensor4D[] {
  const [, height, width] = image.shape;
  return isCoarsest(height, width) ? [image] : [...pyramidOf(halve(image)), image];
}

export function pixelsOfPyramid(height: number, width: number): number {
  const coarser = isCoarsest(height, width)
    ? 0
    : pixelsOfPyramid(Math.ceil(height / 2), Math.ceil(width / 2));
  return height * width + coarser;
}

function isCoarsest(height: number, width: number): boolean {
  return Math.min(height, width) < 2 * SMALLEST_LEVEL;
}
