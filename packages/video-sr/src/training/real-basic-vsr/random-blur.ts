import type { PixelArray } from '@limpid/core/contracts';
import { type Range, range } from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';
import { blurKernel, chances, drawWeighted, sincKernel } from '@limpid/sr/training';
import { z } from 'zod';

import { defineDegradation, degradationParams, oneChanceEach } from './degradation.js';
import { drift, step } from './drift.js';
import { blur } from './filters.js';

const LARGEST_SIDE = 101;
/** From this side on, a sinc kernel has room for a lower cutoff. */
const WIDE_SINC_SIDE = 13;

const KINDS = [
  'iso',
  'aniso',
  'generalized_iso',
  'generalized_aniso',
  'plateau_iso',
  'plateau_aniso',
  'sinc',
] as const;

const positive = range(z.number().positive());

export const oddSide = z
  .int()
  .positive()
  .max(LARGEST_SIDE)
  .refine((side) => side % 2 === 1, 'it must be odd');

const fields = degradationParams.extend({
  kernelSize: z.array(oddSide).min(1),
  kernelList: z.array(z.enum(KINDS)),
  kernelProb: chances,
  sigmaX: positive.optional(),
  sigmaY: positive.optional(),
  rotateAngle: range(z.number()).default([-Math.PI, Math.PI]),
  betaGaussian: positive.default([0.5, 4]),
  betaPlateau: positive.default([1, 2]),
  omega: positive.optional(),
  sigmaXStep: step,
  sigmaYStep: step,
  rotateAngleStep: step,
  betaGaussianStep: step,
  betaPlateauStep: step,
  omegaStep: step,
});

type Params = z.output<typeof fields>;

const params = fields
  .refine(...oneChanceEach((given: Params) => [given.kernelList, given.kernelProb], 'kernel_prob'))
  .refine(
    ({ kernelList, sigmaX, sigmaY }) =>
      kernelList.every(
        (kind) => kind === 'sinc' || (sigmaX && (sigmaY || !kind.endsWith('aniso'))),
      ),
    'every kernel but sinc needs sigma_x, and an aniso one needs sigma_y too',
  );

/** One kind and size of kernel for the clip, whose shape drifts from frame to frame. */
export const randomBlur = defineDegradation('RandomBlur', params, (frames, given, random) => {
  const kernels = drawKernels(frames.length, given, random);
  return frames.map((frame, index) => blur(frame, kernels[index]));
});

function drawKernels(count: number, given: Params, random: Random): PixelArray[] {
  const kind = drawWeighted(given.kernelList, given.kernelProb, random);
  const side = random.choice(given.kernelSize);
  const walk = (within: Range, most: number): number[] => drift(count, within, most, random);

  if (kind === 'sinc') {
    const usual: Range = [Math.PI / (side < WIDE_SINC_SIDE ? 3 : 5), Math.PI];
    return walk(given.omega ?? usual, given.omegaStep).map((cutoff) =>
      sincKernel({ side, cutoff }),
    );
  }

  const widths = walk(given.sigmaX!, given.sigmaXStep);
  const heights = kind.endsWith('aniso') ? walk(given.sigmaY!, given.sigmaYStep) : widths;
  const angles = walk(given.rotateAngle, given.rotateAngleStep);
  const profile = (['generalized', 'plateau'] as const).find((each) => kind.startsWith(each));
  const betas =
    profile === 'plateau'
      ? walk(given.betaPlateau, given.betaPlateauStep)
      : walk(given.betaGaussian, given.betaGaussianStep);

  return widths.map((sigmaX, index) =>
    blurKernel({
      side,
      profile: profile ?? 'gaussian',
      sigmaX,
      sigmaY: heights[index],
      angle: angles[index],
      // The published models saw this: MMagic draws each frame's beta between 1 and the drifting one.
      beta: random.uniform(1, betas[index]),
    }),
  );
}
