import type { Loss } from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import { add, log, mean, mul, square, sub, sum, tensor, type Tensor, tidy } from '@limpid/ops';
import { z } from 'zod';

import { checkPair, checkRgb, checkWeight } from './input-checks.js';
import { sampleAxes, weightedMean } from './reduction.js';

/** BT.601 luma. Its offset of 16 cancels in a difference. */
const LUMA = [65.481, 128.553, 24.966].map((share) => share / 255);
const LEAST_SQUARED_ERROR = 1e-8;

const options = z.strictObject({
  lossWeight: z.number().default(1),
  /** Whether to compare only the luma. */
  toY: z
    .boolean()
    .default(false)
    .meta({ configKey: ['toY', 'to_y'] }),
});

export type PSNRLossOptions = z.input<typeof options>;

/** Minus the mean PSNR of images from 0 to 1, in decibels (Chen et al., 2021). */
export class PSNRLoss implements Loss {
  private readonly options: z.output<typeof options>;

  constructor(given: PSNRLossOptions = {}) {
    this.options = options.parse(given);
  }

  call(prediction: Tensor, target: Tensor, weight?: Tensor): Tensor {
    checkPair(prediction, target);
    const { lossWeight, toY } = this.options;

    return tidy(() => {
      const difference = sub(prediction, target);
      const squares = square(toY ? lumaOf(difference) : difference);
      checkWeight(squares, weight);

      const axes = sampleAxes(squares);
      const errors = weight ? weightedMean(squares, weight, axes) : mean(squares, axes);
      return mul(mean(log(add(errors, LEAST_SQUARED_ERROR))), (10 / Math.LN10) * lossWeight);
    });
  }
}

function lumaOf(images: Tensor): Tensor {
  checkRgb('PSNRLoss with toY', images);
  return sum(mul(images, tensor(LUMA, [3])), 3, { keepDims: true });
}

export const psnrLoss = defineComponent({
  kind: 'loss',
  scope: 'mmagic',
  name: 'PSNRLoss',
  options,
  create: (given) => new PSNRLoss(given),
});
