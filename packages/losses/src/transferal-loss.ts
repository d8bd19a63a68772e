import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { interpolate, mul, sigmoid, type Tensor, type Tensor4D, tidy } from '@limpid/ops';
import { z } from 'zod';

import { criterionOption, distance } from './distances.js';
import { checkPair, checkWeight } from './input-checks.js';
import { total } from './reduction.js';

const options = z.strictObject({
  lossWeight: z.number().default(1),
  useAttention: z.boolean().default(true),
  criterion: criterionOption.default('mse'),
});

export type TransferalPerceptualLossOptions = z.input<typeof options>;

/** TTSR's loss between a result's features and the textures transferred to it (Yang et al., 2020). */
export class TransferalPerceptualLoss {
  private readonly options: z.output<typeof options>;

  constructor(given: TransferalPerceptualLossOptions = {}) {
    this.options = options.parse(given);
  }

  /** The first level has the attention's size, and each further level twice the last. */
  call(maps: readonly Tensor4D[], attention: Tensor4D, textures: readonly Tensor4D[]): Tensor {
    const { lossWeight, useAttention, criterion } = this.options;
    if (maps.length === 0 || maps.length !== textures.length) {
      throw new LimpidError(
        `expected one texture for each of at least one map, received ${textures.length} for ${maps.length}`,
      );
    }

    return tidy(() => {
      const terms = maps.map((map, level) => {
        const texture = textures[level];
        if (!useAttention) {
          return distance(criterion, map, texture);
        }
        const weight = attentionAt(level, attention);
        checkPair(map, texture);
        checkWeight(map, weight, `attention at level ${level}`);
        return distance(criterion, mul(map, weight), mul(texture, weight));
      });
      return mul(total(terms), lossWeight);
    });
  }
}

/** MMagic applies the sigmoid at the first level only, and its recipes were tuned so. */
function attentionAt(level: number, attention: Tensor4D): Tensor4D {
  return level === 0
    ? sigmoid(attention)
    : interpolate(attention, { scale: 2 ** level, mode: 'bicubic' });
}

export const transferalLoss = defineComponent({
  kind: 'texture_loss',
  scope: 'mmagic',
  name: 'TransferalPerceptualLoss',
  options,
  create: (given) => new TransferalPerceptualLoss(given),
});
