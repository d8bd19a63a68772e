import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import {
  abs,
  add,
  addScaled,
  detach,
  formatShape,
  interpolate,
  isTensor,
  mean,
  mul,
  neg,
  relu,
  softplus,
  square,
  sub,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';
import { z } from 'zod';

import { gaussianBlur } from './gaussian-blur.js';
import { checkWeight } from './input-checks.js';
import { total } from './reduction.js';

const options = z.strictObject({
  ganType: z.enum([
    'vanilla',
    'lsgan',
    'l1',
    'hinge',
    'wgan',
    'wgan_softplus',
    'wgan-logistic-ns',
    'smgan',
  ]),
  realLabelVal: z.number().default(1),
  fakeLabelVal: z.number().default(0),
  /** For the generator only. */
  lossWeight: z.number().default(1),
});

export type GANLossOptions = z.input<typeof options>;

/** One discriminator's scores, or those of several. Of a list of layers, the last has the scores. */
export type Scores = Tensor | readonly (Tensor | readonly Tensor[])[];

export interface GANTerm {
  /** Whether the term trains the discriminator, and not the generator. */
  isDisc?: boolean;
  /** The inpainted region, which `smgan` needs. */
  mask?: Tensor4D;
}

/** How far a discriminator's raw scores are from calling their images real, or fake. */
export class GANLoss {
  private readonly options: z.output<typeof options>;

  constructor(given: GANLossOptions) {
    this.options = options.parse(given);
  }

  /** Several discriminators give the mean of their losses. */
  call(scores: Scores, targetIsReal: boolean, term: GANTerm = {}): Tensor {
    const { ganType, lossWeight } = this.options;
    if (term.mask && ganType !== 'smgan') {
      throw new LimpidError(`only the gan_type smgan takes a mask, and this one is ${ganType}`);
    }
    const scales = isTensor(scores)
      ? [scores]
      : scores.map((each) => (isTensor(each) ? each : each[each.length - 1]));

    return tidy(() => {
      const losses = scales.map((each) => mean(this.penalties(each, targetIsReal, term)));
      return mul(total(losses), (term.isDisc ? 1 : lossWeight) / scales.length);
    });
  }

  private penalties(scores: Tensor, isReal: boolean, { isDisc, mask }: GANTerm): Tensor {
    const { ganType, realLabelVal, fakeLabelVal } = this.options;
    const label = isReal ? realLabelVal : fakeLabelVal;
    const wrongness = (): Tensor => (isReal ? neg(scores) : scores);

    switch (ganType) {
      case 'vanilla':
        // Binary cross-entropy of sigmoid(scores), in the form that cannot overflow.
        return addScaled(softplus(scores), scores, -label);
      case 'lsgan':
        return square(sub(scores, label));
      case 'l1':
        return abs(sub(scores, label));
      case 'hinge':
        return isDisc ? relu(add(wrongness(), 1)) : neg(scores);
      case 'wgan':
        return wrongness();
      case 'wgan_softplus':
      case 'wgan-logistic-ns':
        return softplus(wrongness());
      case 'smgan':
        return softMaskPenalties(scores, mask, isDisc && !isReal ? undefined : label);
    }
  }
}

/**
 * Without a label, the target is the blurred mask (Zeng et al., 2022). MMagic masks the generator's
 * loss only after taking its mean, where the mask cancels out, so here it only sets the size.
 */
function softMaskPenalties(scores: Tensor, mask: Tensor4D | undefined, label?: number): Tensor {
  if (!mask || scores.rank !== 4) {
    throw new LimpidError(
      `the gan_type smgan needs a mask and a map of scores, received ${mask ? formatShape(scores.shape) : 'no mask'}`,
    );
  }
  const [, height, width] = mask.shape;
  const resized = interpolate(scores as Tensor4D, {
    size: [height, width],
    mode: 'bilinear',
    alignCorners: true,
  });
  checkWeight(resized, mask, 'a mask');
  return square(sub(resized, label ?? gaussianBlur(detach(mask))));
}

export const ganLoss = defineComponent({
  kind: 'gan_loss',
  scope: 'mmagic',
  name: 'GANLoss',
  aliases: ['GANLossComps', 'basicsr.GANLoss', 'basicsr.MultiScaleGANLoss'],
  options,
  create: (given) => new GANLoss(given),
});
