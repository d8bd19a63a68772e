import { LimpidError } from '@limpid/fileio/base';
import { GANLoss } from '@limpid/losses';
import { add, concat, isSameShape, mul, type Tensor, type Tensor4D } from '@limpid/ops';

import type { Terms } from '../trainers/objective.js';
import {
  type ByDomain,
  meanDistance,
  type TranslationParts,
  TranslationTrainer,
} from './translation-trainer.js';

const CROSS_ENTROPY = new GANLoss({ ganType: 'vanilla' });

/** Learns from pairs (Isola et al., 2017). Its discriminator judges an image beside its source. */
export class Pix2Pix extends TranslationTrainer {
  private readonly pixelWeight: number;

  constructor(parts: TranslationParts, pixelWeight: number) {
    super(parts);
    this.pixelWeight = pixelWeight;
  }

  protected discriminatorLoss(real: ByDomain, fake: ByDomain): Terms & { loss: Tensor } {
    const terms = {
      loss_gan_d_fake: CROSS_ENTROPY.call(this.pairScores(real, fake), false, { isDisc: true }),
      loss_gan_d_real: CROSS_ENTROPY.call(this.pairScores(real, real), true, { isDisc: true }),
    };
    return { loss: mul(add(terms.loss_gan_d_fake, terms.loss_gan_d_real), 0.5), ...terms };
  }

  protected generatorTerms(real: ByDomain, fake: ByDomain): Terms {
    const target = this.parts.defaultDomain;
    return {
      loss_gan_g: CROSS_ENTROPY.call(this.pairScores(real, fake), true),
      loss_pixel: mul(meanDistance(fake[target], real[target]), this.pixelWeight),
    };
  }

  protected shown(fake: Tensor4D): Tensor4D {
    return fake;
  }

  private pairScores(real: ByDomain, judged: ByDomain): Tensor4D {
    const target = this.parts.defaultDomain;
    const pair = [real[this.sourceOf(target)], judged[target]];
    const [sourceSize, targetSize] = pair.map(({ shape }) => [shape[2], shape[1]]);
    if (!isSameShape(sourceSize, targetSize)) {
      throw new LimpidError(
        `the images of a pair need one size, not ${sourceSize.join('×')} and ${targetSize.join('×')}. Resize both in the pipeline.`,
      );
    }
    return this.scores(concat(pair), target);
  }
}
