import { defineComponent } from '@limpid/core/registry';
import {
  abs,
  div,
  mul,
  narrow,
  square,
  sub,
  sum,
  type Tensor,
  type Tensor4D,
  tidy,
  zeros,
} from '@limpid/ops';
import { z } from 'zod';

import { checkWeight } from './input-checks.js';
import { reduceLoss, sampleAxes, total } from './reduction.js';

/** A penalty on one tensor, with no target. */
export interface Regularizer {
  call(x: Tensor, mask?: Tensor): Tensor;
}

const tvOptions = z.strictObject({
  lossWeight: z.number().default(1),
  reduction: z.enum(['mean', 'sum']).default('mean'),
});

const discShiftOptions = z.strictObject({ lossWeight: z.number().default(0.1) });

export type TVLossOptions = z.input<typeof tvOptions>;
export type DiscShiftLossOptions = z.input<typeof discShiftOptions>;

/** Total variation in L1. Each difference takes the mask's value at its upper or left pixel. */
export class MaskedTVLoss implements Regularizer {
  private readonly options: z.output<typeof tvOptions>;

  constructor(given: TVLossOptions = {}) {
    this.options = tvOptions.parse(given);
  }

  call(images: Tensor4D, mask?: Tensor4D): Tensor {
    checkWeight(images, mask, 'a mask');
    const { lossWeight, reduction } = this.options;

    return tidy(() => {
      const terms = axesWithNeighbours(images).map((axis) => {
        const weight = mask && withoutLast(mask, axis);
        return reduceLoss(abs(differences(images, axis)), { reduction, weight });
      });
      return mul(total([zeros([]), ...terms]), lossWeight);
    });
  }
}

/** Total variation in L2, one value for each image (Mahendran and Vedaldi, 2015). */
export function tvLoss(images: Tensor4D): Tensor {
  const [batch] = images.shape;
  return tidy(() => {
    const terms = axesWithNeighbours(images).map((axis) =>
      sum(square(differences(images, axis)), sampleAxes(images)),
    );
    return div(total([zeros([batch]), ...terms]), images.size / batch);
  });
}

/** Keeps a discriminator's scores from drifting far from zero (Karras et al., 2018). */
export class DiscShiftLoss implements Regularizer {
  private readonly lossWeight: number;

  constructor(given: DiscShiftLossOptions = {}) {
    this.lossWeight = discShiftOptions.parse(given).lossWeight;
  }

  call(scores: Tensor, mask?: Tensor): Tensor {
    return tidy(() => mul(reduceLoss(square(scores), { weight: mask }), this.lossWeight));
  }
}

function axesWithNeighbours({ shape }: Tensor4D): number[] {
  return [1, 2].filter((axis) => shape[axis] > 1);
}

function differences(images: Tensor4D, axis: number): Tensor4D {
  return sub(narrow(images, axis, 1, images.shape[axis] - 1), withoutLast(images, axis));
}

function withoutLast(images: Tensor4D, axis: number): Tensor4D {
  return narrow(images, axis, 0, images.shape[axis] - 1);
}

export const regularizers = [
  defineComponent({
    kind: 'regularizer',
    scope: 'mmagic',
    name: 'MaskedTVLoss',
    aliases: ['basicsr.WeightedTVLoss'],
    options: tvOptions,
    create: (options) => new MaskedTVLoss(options),
  }),
  defineComponent({
    kind: 'regularizer',
    scope: 'mmagic',
    name: 'DiscShiftLoss',
    options: discShiftOptions,
    create: (options) => new DiscShiftLoss(options),
  }),
];
