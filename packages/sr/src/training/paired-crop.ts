import type { PixelArray } from '@limpid/core/contracts';
import { crop, mapFrames, type Orientation } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

/** An input and the ground truth that is a whole number of times larger. */
export type Pair = Record<'img' | 'gt', PixelArray>;

/** The options that say how a dataset crops its pairs, with BasicSR's names. */
export const cropOptions = {
  scale: z.int().positive(),
  gtSize: z.int().positive().optional(),
  useHflip: z
    .boolean()
    .default(false)
    .meta({ configKey: ['use_hflip', 'use_flip'] }),
  useRot: z.boolean().default(false),
};

/** `useRot` draws a vertical flip and a transpose, so with `useHflip` all eight symmetries occur. */
export function drawOrientation(
  { useHflip, useRot }: { useHflip: boolean; useRot: boolean },
  random: Random,
): Orientation {
  return {
    flipHorizontal: useHflip && random.chance(0.5),
    flipVertical: useRot && random.chance(0.5),
    transpose: useRot && random.chance(0.5),
  };
}

/**
 * Cuts the same random square from both images, or from every frame of two clips. Without `gtSize`
 * it takes the whole input, and only trims the few pixels of ground truth that lie beyond it.
 */
export function cropPair(
  { img, gt }: Pair,
  { scale, gtSize }: { scale: number; gtSize?: number | undefined },
  random: Random,
  orientation?: Orientation,
): Pair {
  const [fullHeight, fullWidth] = img.shape.slice(-3);
  const [gtHeight, gtWidth] = gt.shape.slice(-3);
  if (Math.floor(gtHeight / scale) !== fullHeight || Math.floor(gtWidth / scale) !== fullWidth) {
    throw new LimpidError(
      `the ground truth, ${gtWidth}×${gtHeight}, is not ${scale} times the input, ${fullWidth}×${fullHeight}`,
    );
  }

  // As upstream, a size that the scale does not divide is rounded down.
  const side = gtSize === undefined ? undefined : Math.max(1, Math.floor(gtSize / scale));
  const height = side ?? fullHeight;
  const width = side ?? fullWidth;
  if (height > fullHeight || width > fullWidth) {
    throw new LimpidError(`${gtWidth}×${gtHeight} pixels are too few for a crop of ${gtSize}`);
  }

  const top = random.integer(0, fullHeight - height);
  const left = random.integer(0, fullWidth - width);
  const enlarged = {
    top: top * scale,
    left: left * scale,
    height: height * scale,
    width: width * scale,
  };
  return {
    img: mapFrames(img, (frame) => crop(frame, { top, left, height, width }, orientation)),
    gt: mapFrames(gt, (frame) => crop(frame, enlarged, orientation)),
  };
}
