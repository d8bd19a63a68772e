import { arrayOf, type DataSample, type PixelArray } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';
import type { Size } from '@limpid/fileio/image';

import { sizeOf } from '../../field/resample.js';

export const FRAMES = ['img1', 'img2'] as const;

/** The ground truth that lies on the pixels of each frame. Masks are floats from 0 to 1. */
export const DIRECTIONS = [
  { flow: 'flow_gt', valid: 'valid', occ: 'occ_gt' },
  { flow: 'flow_bw_gt', valid: 'valid_bw', occ: 'occ_bw_gt' },
] as const;

export type Direction = (typeof DIRECTIONS)[number];
export type Arrays = Record<string, PixelArray>;

export function withArrays({ arrays, meta }: DataSample, changed: Arrays): DataSample {
  return { arrays: { ...arrays, ...changed }, meta };
}

/** The frames of a sample, and such ground truth as it has. */
export function mapKeys({ arrays }: DataSample): string[] {
  const truths = DIRECTIONS.flatMap((direction) => Object.values(direction));
  return [...FRAMES, ...truths.filter((key) => key in arrays)];
}

/** The size that the frames and the ground truth share. */
export function commonSize(sample: DataSample): Size {
  const { width, height } = sizeOf(arrayOf(sample, 'img1'));

  for (const key of mapKeys(sample)) {
    const other = sizeOf(arrayOf(sample, key));
    if (other.width !== width || other.height !== height) {
      const advice = sample.meta.sizing ? '. Put InputPad or InputResize after this step.' : '';
      throw new LimpidError(
        `img1 is ${width}×${height}, but ${key} is ${other.width}×${other.height}${advice}`,
      );
    }
  }
  return { width, height };
}
