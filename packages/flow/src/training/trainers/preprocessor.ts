/** MMFlow's `FlowDataPreprocessor`. It states a convention, and may add noise in training. */
import { add, clamp, type Random, tensor, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import type { StatedConvention } from '../../networks/stated-convention.js';

const WHITE = 255;

const sameForAllChannels = (value: z.ZodNumber): z.ZodType<number> =>
  z.union([
    value,
    z
      .array(value)
      .refine(
        (values) => new Set(values).size === 1,
        'must be the same for every channel. A network that centres its channels does so itself.',
      )
      .transform(([first]) => first),
  ]);

const interval = z
  .tuple([z.number(), z.number()])
  .refine(([low, high]) => low <= high, 'the lower bound must come first.');

export const preprocessorOptions = z
  .strictObject({
    type: z.enum(['FlowDataPreprocessor', 'mmflow.FlowDataPreprocessor']).optional(),
    mean: sameForAllChannels(z.number()).default(0),
    std: sameForAllChannels(z.number().positive()).default(1),
    bgrToRgb: z.boolean().default(false),
    rgbToBgr: z.boolean().default(false),
    sigmaRange: interval.optional(),
    clampRange: interval.optional(),
  })
  .refine(({ bgrToRgb, rgbToBgr }) => !bgrToRgb || !rgbToBgr, 'give bgr_to_rgb or rgb_to_bgr.')
  .refine(
    ({ sigmaRange, clampRange }) => sigmaRange !== undefined || clampRange === undefined,
    'clamp_range bounds the noise, so it needs a sigma_range.',
  );

export type Preprocessor = z.output<typeof preprocessorOptions>;

/** MMFlow reads files as BGR, and either flag swaps that. */
export function conventionOf({ mean, std, bgrToRgb, rgbToBgr }: Preprocessor): StatedConvention {
  return {
    channelOrder: bgrToRgb || rgbToBgr ? 'rgb' : 'bgr',
    range: [(0 - mean) / std, (WHITE - mean) / std],
  };
}

/** Both frames of a pair get noise of one strength, in the units that the network takes. */
export function addNoise(
  frames: readonly Tensor4D[],
  { sigmaRange, clampRange }: Partial<Preprocessor>,
  random: Random,
): readonly Tensor4D[] {
  if (!sigmaRange) {
    return frames;
  }
  const { shape, size } = frames[0];
  const sigmas = Array.from({ length: shape[0] }, () => random.uniform(...sigmaRange));
  const perSample = size / shape[0];

  return frames.map((batch) => {
    const noise = new Float32Array(size).map((_, index) =>
      random.normal(0, sigmas[Math.floor(index / perSample)]),
    );
    const noisy = add(batch, tensor(noise, shape));
    return clampRange ? clamp(noisy, ...clampRange) : noisy;
  });
}
