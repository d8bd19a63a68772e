import type { Loss } from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import { abs, add, mul, sqrt, square, sub, type Tensor, tidy } from '@limpid/ops';
import { z } from 'zod';

import { checkPair } from './input-checks.js';
import { reduceLoss, REDUCTIONS } from './reduction.js';

export const pixelOptions = z.strictObject({
  lossWeight: z.number().default(1),
  reduction: z.enum(REDUCTIONS).default('mean'),
  /** Whether a weighted mean is taken in each sample, so that all samples count the same. */
  sampleWise: z.boolean().default(false),
});

export const charbonnierOptions = pixelOptions.extend({
  eps: z.number().nonnegative().default(1e-12),
});

export type PixelLossOptions = z.input<typeof pixelOptions>;
export type CharbonnierLossOptions = z.input<typeof charbonnierOptions>;

/** A penalty on the difference at each value, weighted and reduced. Channels are the last axis. */
abstract class PixelLoss implements Loss {
  private readonly options: z.output<typeof pixelOptions>;

  constructor(given: PixelLossOptions = {}) {
    this.options = pixelOptions.parse(given);
  }

  call(prediction: Tensor, target: Tensor, weight?: Tensor): Tensor {
    checkPair(prediction, target);
    const { lossWeight, ...reduction } = this.options;
    return tidy(() => {
      const reduced = reduceLoss(this.penalty(sub(prediction, target)), { ...reduction, weight });
      return lossWeight === 1 ? reduced : mul(reduced, lossWeight);
    });
  }

  protected abstract penalty(difference: Tensor): Tensor;
}

/** The absolute difference. */
export class L1Loss extends PixelLoss {
  protected penalty(difference: Tensor): Tensor {
    return abs(difference);
  }
}

/** The squared difference. */
export class MSELoss extends PixelLoss {
  protected penalty(difference: Tensor): Tensor {
    return square(difference);
  }
}

/** `sqrt(difference² + eps)`, an L1 loss that is smooth at zero (Charbonnier et al., 1994). */
export class CharbonnierLoss extends PixelLoss {
  private readonly eps: number;

  constructor(given: CharbonnierLossOptions = {}) {
    const { eps, ...others } = charbonnierOptions.parse(given);
    super(others);
    this.eps = eps;
  }

  protected penalty(difference: Tensor): Tensor {
    return sqrt(add(square(difference), this.eps));
  }
}

export const pixelLosses = [
  defineComponent({
    kind: 'loss',
    scope: 'mmagic',
    name: 'L1Loss',
    aliases: ['basicsr.L1Loss'],
    options: pixelOptions,
    create: (options) => new L1Loss(options),
  }),
  defineComponent({
    kind: 'loss',
    scope: 'mmagic',
    name: 'MSELoss',
    aliases: ['basicsr.MSELoss'],
    options: pixelOptions,
    create: (options) => new MSELoss(options),
  }),
  defineComponent({
    kind: 'loss',
    scope: 'mmagic',
    name: 'CharbonnierLoss',
    aliases: ['basicsr.CharbonnierLoss'],
    options: charbonnierOptions,
    create: (options) => new CharbonnierLoss(options),
  }),
];
