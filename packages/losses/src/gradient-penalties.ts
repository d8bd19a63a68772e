/** Penalties on a network's own gradient. Inside `differentiate` they give second derivatives. */
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import {
  detach,
  div,
  formatShape,
  gradientsOf,
  greater,
  isTensor,
  lerp,
  maximum,
  mean,
  mul,
  type Random,
  reshape,
  type Shape,
  sizeOf,
  square,
  sub,
  sum,
  tensor,
  type Tensor,
  type Tensor4D,
  tidy,
  watch,
  withGradients,
} from '@limpid/ops';
import { z } from 'zod';

import { rootOf } from './distances.js';
import { checkPair, checkWeight } from './input-checks.js';
import { LEAST_TOTAL_WEIGHT, sampleAxes } from './reduction.js';

export const gradientPenaltyOptions = z.strictObject({
  lossWeight: z.number().default(1),
  normMode: z.enum(['pixel', 'HWC']).default('pixel'),
});

export type GradientPenaltyLossOptions = z.input<typeof gradientPenaltyOptions>;

export interface Discriminator {
  call(images: Tensor4D): Tensor;
}

export interface PenaltyOptions {
  /** `pixel` takes the norm over each pixel's channels. `HWC`, as the papers do, over the image. */
  normMode?: 'pixel' | 'HWC';
  /** Multiplies the gradient. The result is divided by its mean. */
  mask?: Tensor4D;
}

export interface MixedPenaltyOptions extends PenaltyOptions {
  /** What draws the share of the real image in each mixture, or those shares, one for each image. */
  random: Random | Tensor;
}

/** Holds the gradient's norm to 1 between real and fake images (Gulrajani et al., 2017). */
export function gradientPenalty(
  discriminator: Discriminator,
  real: Tensor4D,
  fake: Tensor4D,
  options: MixedPenaltyOptions,
): Tensor {
  checkPair(fake, real);
  return tidy(() => {
    const shares = drawn(options.random, [real.shape[0], 1, 1, 1], (random) => random.uniform());
    const squares = squaredNorms(discriminator, detach(lerp(fake, real, shares)), options);
    return meanUnder(square(sub(rootOf(squares), 1)), options.mask);
  });
}

/** The gradient's squared norm at real images (Mescheder et al., 2018), without the paper's ½. */
export function r1Penalty(
  discriminator: Discriminator,
  real: Tensor4D,
  options: PenaltyOptions = {},
): Tensor {
  return tidy(() => meanUnder(squaredNorms(discriminator, real, options), options.mask));
}

/** {@link gradientPenalty} with a weight, as a config names it. */
export class GradientPenaltyLoss {
  private readonly options: z.output<typeof gradientPenaltyOptions>;

  constructor(given: GradientPenaltyLossOptions = {}) {
    this.options = gradientPenaltyOptions.parse(given);
  }

  call(
    discriminator: Discriminator,
    real: Tensor4D,
    fake: Tensor4D,
    options: Omit<MixedPenaltyOptions, 'normMode'>,
  ): Tensor {
    const { lossWeight, normMode } = this.options;
    return tidy(() =>
      mul(gradientPenalty(discriminator, real, fake, { ...options, normMode }), lossWeight),
    );
  }
}

export interface PathLengthOptions {
  /** The moving average so far. */
  meanPathLength: Tensor | number;
  /** The weight of this batch in the average. */
  decay?: number;
  /** What draws a normal direction of the images' shape, or that direction. */
  random: Random | Tensor;
}

export interface PathLengths {
  penalty: Tensor;
  /** The new average, for the next call. */
  meanPathLength: Tensor;
  pathLengths: Tensor;
}

/**
 * Asks that a step in the latents moves every image equally far (Karras et al., 2020). Call it inside
 * `differentiate`, with the latents of [batch, layers, size] from which the images were made there.
 */
export function pathLengthPenalty(
  images: Tensor4D,
  latents: Tensor,
  { meanPathLength, decay = 0.01, random }: PathLengthOptions,
): PathLengths {
  if (latents.rank !== 3) {
    throw new LimpidError(
      `expected latents of [batch, layers, size], received ${formatShape(latents.shape)}`,
    );
  }
  const [, height, width] = images.shape;

  return tidy(() => {
    const direction = drawn(random, images.shape, (source) => source.normal());
    const [slope] = gradientsOf(mul(images, div(direction, Math.sqrt(height * width))), [latents]);
    const pathLengths = rootOf(mean(sum(square(slope), 2), 1));
    // As in both upstream projects, the gradient also flows through this batch's share of the average.
    const average = lerp(mean(pathLengths), meanPathLength, 1 - decay);
    const penalty = mean(square(sub(pathLengths, average)));
    return { penalty, meanPathLength: detach(average), pathLengths: detach(pathLengths) };
  });
}

function squaredNorms(
  discriminator: Discriminator,
  images: Tensor4D,
  { normMode = 'pixel', mask }: PenaltyOptions,
): Tensor {
  checkWeight(images, mask, 'a mask');
  const slope = withGradients(() => {
    const input = watch(images);
    return gradientsOf(discriminator.call(input), [input])[0];
  });
  return sum(square(mask ? mul(slope, mask) : slope), normMode === 'HWC' ? sampleAxes(slope) : 3);
}

/** An empty mask gives 0. */
function meanUnder(penalties: Tensor, mask: Tensor | undefined): Tensor {
  if (!mask) {
    return mean(penalties);
  }
  const coverage = mean(mask);
  return mul(mean(penalties), div(greater(coverage, 0), maximum(coverage, LEAST_TOTAL_WEIGHT)));
}

function drawn(source: Random | Tensor, shape: Shape, draw: (random: Random) => number): Tensor {
  if (isTensor(source)) {
    return reshape(source, shape);
  }
  return tensor(
    new Float32Array(sizeOf(shape)).map(() => draw(source)),
    shape,
  );
}

export const gradientPenaltyLoss = defineComponent({
  kind: 'gradient_penalty',
  scope: 'mmagic',
  name: 'GradientPenaltyLoss',
  options: gradientPenaltyOptions,
  create: (options) => new GradientPenaltyLoss(options),
});
