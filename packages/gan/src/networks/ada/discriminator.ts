import type { Tensor2D, Tensor4D } from '@limpid/ops';

import type { AdaptiveDiscriminator } from '../generator.js';
import type { SoftConditions } from '../layers/inputs.js';
import { StyleGAN2Discriminator } from '../stylegan2/discriminator.js';
import type { StyleGAN2DiscriminatorOptions } from '../stylegan2/options.js';
import type { ADAAug } from './ada-aug.js';

/** StyleGAN2's discriminator, which sees every image, real or fake, through ADA. */
export class ADAStyleGAN2Discriminator
  extends StyleGAN2Discriminator
  implements AdaptiveDiscriminator
{
  private readonly adaAug: ADAAug;

  constructor(options: StyleGAN2DiscriminatorOptions, augmentation: ADAAug) {
    super(options);
    this.adaAug = augmentation;
  }

  adapt(realScores: Tensor2D, iter: number): Record<string, number> {
    return { augment: this.adaAug.update(realScores, iter) };
  }

  protected override forward(images: Tensor4D, conditions?: SoftConditions): Tensor2D {
    return super.forward(this.adaAug.call(images), conditions);
  }
}
