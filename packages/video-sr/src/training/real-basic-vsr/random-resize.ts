import type { PixelArray } from '@limpid/core/contracts';
import { resize, toFloat } from '@limpid/core/pixels';
import { range } from '@limpid/engine/data';
import type { Size } from '@limpid/fileio/image';
import type { Random } from '@limpid/ops/random';
import { chances, drawWeighted } from '@limpid/sr/training';
import { z } from 'zod';

import { defineDegradation, degradationParams, oneChanceEach } from './degradation.js';
import { drift, step } from './drift.js';

const LARGEST_SCALE = 8;

const side = z.int().positive();

const fields = degradationParams.extend({
  resizeOpt: z.array(z.enum(['bilinear', 'bicubic', 'area', 'lanczos'])),
  resizeProb: chances,
  /** Height and width. Without it, the size is drawn. */
  targetSize: z.tuple([side, side]).optional(),
  /** Of growing, of shrinking and of keeping the size. */
  resizeModeProb: chances.refine(({ length }) => length === 3, 'give three chances').optional(),
  resizeScale: range(z.number().positive().max(LARGEST_SCALE)).optional(),
  resizeStep: step,
  isSizeEven: z.boolean().default(false),
});

type Params = z.output<typeof fields>;

const params = fields
  .refine(...oneChanceEach((given: Params) => [given.resizeOpt, given.resizeProb], 'resize_prob'))
  .refine(
    ({ targetSize, resizeModeProb, resizeScale }) => targetSize ?? (resizeModeProb && resizeScale),
    'give target_size, or both resize_mode_prob and resize_scale',
  );

/**
 * A clip's frames need one size. So where the scale drifts, each frame passes through its own size
 * and then takes the first one's. In MMagic, the video encoder that follows does that.
 */
export const randomResize = defineDegradation('RandomResize', params, (frames, given, random) => {
  const filter = drawWeighted(given.resizeOpt, given.resizeProb, random);
  const sizes = drawSizes(frames, given, random);
  return frames.map((frame, index) =>
    resize(resize(toFloat(frame), sizes[index], { filter }), sizes[0]),
  );
});

function drawSizes(frames: readonly PixelArray[], given: Params, random: Random): Size[] {
  if (given.targetSize) {
    const [height, width] = given.targetSize;
    return frames.map(() => ({ height, width }));
  }

  const scales = given.resizeScale!;
  const farthest = drawWeighted([scales[1], scales[0], 1], given.resizeModeProb!, random);
  const unit = given.isSizeEven ? 2 : 1;
  const first = random.uniform(1, farthest);

  return drift(frames.length, scales, given.resizeStep, random, first).map((scale) => {
    const [height, width] = frames[0].shape.map(
      (length) => unit * Math.max(1, Math.floor((length * scale) / unit)),
    );
    return { height, width };
  });
}
