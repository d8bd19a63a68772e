import type { Loss } from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import {
  abs,
  broadcastTo,
  conv2d,
  mul,
  sub,
  tensor,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';
import { z } from 'zod';

import { checkPair } from './input-checks.js';
import { reduceLoss, REDUCTIONS, total } from './reduction.js';

const SOBEL_FILTERS = [
  [1, 0, -1, 2, 0, -2, 1, 0, -1],
  [1, 2, 1, 0, 0, 0, -1, -2, -1],
];

const options = z.strictObject({
  lossWeight: z.number().default(1),
  reduction: z.enum(REDUCTIONS).default('mean'),
});

export type GradientLossOptions = z.input<typeof options>;

/** The L1 distance between the edges of two images: each channel's, across plus down. */
export class GradientLoss implements Loss {
  private readonly options: z.output<typeof options>;

  constructor(given: GradientLossOptions = {}) {
    this.options = options.parse(given);
  }

  call(prediction: Tensor4D, target: Tensor4D, weight?: Tensor4D): Tensor {
    checkPair(prediction, target);
    const { lossWeight, reduction } = this.options;
    const channels = prediction.shape[3];

    return tidy(() => {
      // The filters are linear, so the difference is filtered in place of both images.
      const difference = sub(prediction, target);
      const edges = SOBEL_FILTERS.map((values) => {
        const filters = broadcastTo(tensor(values, [1, 1, 3, 3]), [channels, 1, 3, 3]);
        return abs(conv2d(difference, filters, { padding: 1, groups: channels }));
      });
      return mul(reduceLoss(total(edges), { reduction, weight }), lossWeight);
    });
  }
}

export const gradientLoss = defineComponent({
  kind: 'loss',
  scope: 'mmagic',
  name: 'GradientLoss',
  options,
  create: (given) => new GradientLoss(given),
});
