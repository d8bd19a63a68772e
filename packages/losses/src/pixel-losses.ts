import type { Loss } from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import {
  abs,
  add,
  div,
  formatShape,
  isSameShape,
  mean,
  mul,
  sqrt,
  square,
  sub,
  sum,
  type Tensor,
  tidy,
} from '@limpid/ops';
import { z } from 'zod';

/** Makes the mean under an empty mask 0. BasicSR adds nothing, and gets NaN. */
const LEAST_TOTAL_WEIGHT = 1e-12;

const pixelOptions = z.strictObject({
  lossWeight: z.number().default(1),
  reduction: z.enum(['mean', 'sum', 'none']).default('mean'),
  /** Whether a weighted mean is taken in each sample, so that all samples count the same. */
  sampleWise: z.boolean().default(false),
});

const charbonnierOptions = pixelOptions.extend({ eps: z.number().nonnegative().default(1e-12) });

export type PixelLossOptions = z.input<typeof pixelOptions>;
export type CharbonnierLossOptions = z.input<typeof charbonnierOptions>;

/** A penalty on the difference at each value, weighted and reduced. Channels are the last axis. */
abstract class PixelLoss implements Loss {
  private readonly options: z.output<typeof pixelOptions>;

  constructor(given: PixelLossOptions = {}) {
    this.options = pixelOptions.parse(given);
  }

  call(prediction: Tensor, target: Tensor, weight?: Tensor): Tensor {
    checkShapes(prediction, target, weight);
    return tidy(() => {
      const reduced = this.reduce(this.penalty(sub(prediction, target)), weight);
      return this.options.lossWeight === 1 ? reduced : mul(reduced, this.options.lossWeight);
    });
  }

  protected abstract penalty(difference: Tensor): Tensor;

  private reduce(penalties: Tensor, weight: Tensor | undefined): Tensor {
    const { reduction, sampleWise } = this.options;
    const weighted = weight ? mul(penalties, weight) : penalties;

    if (reduction !== 'mean') {
      return reduction === 'sum' ? sum(weighted) : weighted;
    }
    if (!weight) {
      return mean(weighted);
    }

    const axes = [...penalties.shape.keys()].slice(sampleWise ? 1 : 0);
    const totalWeight = mul(sum(weight, axes), penalties.size / weight.size);
    return mean(div(sum(weighted, axes), add(totalWeight, LEAST_TOTAL_WEIGHT)));
  }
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

/** Broadcasting would hide a mismatch and train on the wrong thing. */
function checkShapes({ shape }: Tensor, target: Tensor, weight: Tensor | undefined): void {
  if (!isSameShape(shape, target.shape)) {
    throw new LimpidError(
      `a pixel loss needs equal shapes, but the prediction is ${formatShape(shape)} and the target ${formatShape(target.shape)}`,
    );
  }

  const oneChannel = [...shape.slice(0, -1), 1];
  if (weight && !isSameShape(weight.shape, shape) && !isSameShape(weight.shape, oneChannel)) {
    throw new LimpidError(
      `expected a weight of ${formatShape(shape)} or ${formatShape(oneChannel)}, received ${formatShape(weight.shape)}`,
    );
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
