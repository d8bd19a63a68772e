// HINet's losses. Pictures are NHWC in [-1, 1], and masks have one channel in [0, 1].
import type { Loss } from '@limpid/core/contracts';
import { type Component, defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import {
  add,
  div,
  greater,
  maximum,
  mean,
  mul,
  neg,
  pow,
  relu,
  square,
  sub,
  sum,
  type Tensor,
} from '@limpid/ops';
import { z } from 'zod';

import { HARD_MASK_LEVEL } from '../masks/hard-mask.js';

const PICTURE_AXES = [1, 2, 3];
/** A smaller foreground counts as this many pixels, so that it cannot rule the batch. */
const LEAST_AREA = 100;
/** Keeps the slope of a root finite. It is the squared error of about 7 levels of 255, in RGB. */
const ROOT_FLOOR = 0.01;

/** One for each picture. */
type Errors = (prediction: Tensor, target: Tensor, mask: Tensor, leastArea: number) => Tensor;

const wholeErrors: Errors = (prediction, target, mask, leastArea) =>
  div(sum(square(sub(prediction, target)), PICTURE_AXES), mul(areaOf(mask, leastArea), 3));

const foregroundErrors: Errors = (prediction, target, mask, leastArea) => {
  const squares = mul(square(sub(prediction, target)), greater(mask, HARD_MASK_LEVEL));
  return div(sum(squares, PICTURE_AXES), areaOf(mask, leastArea));
};

/** The squared error of the whole picture, over three times the area of its foreground. */
export function maskWeightedMse(prediction: Tensor, target: Tensor, mask: Tensor): Tensor {
  return mean(wholeErrors(prediction, target, mask, LEAST_AREA));
}

/** The squared error within the hard mask, over the area of the soft one. Channels add up. */
export function maskedMse(prediction: Tensor, target: Tensor, mask: Tensor): Tensor {
  return mean(foregroundErrors(prediction, target, mask, LEAST_AREA));
}

/** The mean squared overshoot of a LUT's entries below 0, plus that of those above 1. */
export function regularizeLut(lut: Tensor): Tensor {
  const [below, above] = [neg(lut), sub(lut, 1)].map((excess) =>
    div(sum(square(relu(excess))), maximum(sum(greater(excess, 0)), 1)),
  );
  return add(below, above);
}

function areaOf(mask: Tensor, least: number): Tensor {
  return maximum(sum(mask, PICTURE_AXES), least);
}

const options = z.strictObject({
  lossWeight: z.number().nonnegative().default(1),
  /** Each picture's error is raised to it. Below 1, slight mismatches count for more. */
  exponent: z.number().positive().max(1).default(1),
  leastArea: z.number().positive().default(LEAST_AREA),
});

function defineMaskLoss(name: string, errorsOf: Errors): Component {
  return defineComponent({
    kind: 'loss',
    scope: 'limpid',
    name,
    options,

    create: ({ lossWeight, exponent, leastArea }): Loss => ({
      call(prediction, target, mask) {
        if (!mask) {
          throw new LimpidError(`${name} needs a foreground mask, and this model gives it none.`);
        }
        const errors = errorsOf(prediction, target, mask, leastArea);
        const eased = exponent === 1 ? errors : pow(add(errors, ROOT_FLOOR), exponent);
        return mul(mean(eased), lossWeight);
      },
    }),
  });
}

export const losses: readonly Component[] = [
  defineMaskLoss('MaskWeightedMSE', wholeErrors),
  defineMaskLoss('MaskedMSE', foregroundErrors),
];
