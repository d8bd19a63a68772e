import { GANLoss } from '@limpid/losses';
import { add, mul, type Random, type Shape, type Tensor, type Tensor4D } from '@limpid/ops';

import type { Terms } from '../trainers/objective.js';
import { ImagePool } from './image-pool.js';
import {
  type ByDomain,
  meanDistance,
  totalOf,
  type TranslationParts,
  TranslationTrainer,
} from './translation-trainer.js';

const LEAST_SQUARES = new GANLoss({ ganType: 'lsgan' });

export interface CycleSettings {
  /** The earlier fakes that are kept for each domain. */
  readonly bufferSize: number;
  readonly cycleLossWeight: number;
  /** For leaving alone an image that is already of the target domain. */
  readonly idLossWeight: number;
}

/** Learns without pairs (Zhu et al., 2017): an image translated there and back must be itself again. */
export class CycleGAN extends TranslationTrainer {
  private readonly imagePools: ReadonlyMap<string, ImagePool>;
  private readonly settings: CycleSettings;

  constructor(parts: TranslationParts, settings: CycleSettings) {
    super(parts);
    this.imagePools = new Map(
      parts.targets.map((domain) => [domain, new ImagePool(settings.bufferSize)]),
    );
    this.settings = settings;
  }

  override makeRoom(shapeOf: (key: string) => Shape | undefined): void {
    for (const [domain, pool] of this.imagePools) {
      pool.makeRoom((key) => shapeOf(`image_pools.${domain}.${key}`));
    }
  }

  protected discriminatorLoss(real: ByDomain, fake: ByDomain): Terms & { loss: Tensor } {
    const terms: Terms = {};
    for (const domain of this.parts.targets) {
      const onFake = LEAST_SQUARES.call(this.scores(fake[domain], domain), false, { isDisc: true });
      const onReal = LEAST_SQUARES.call(this.scores(real[domain], domain), true, { isDisc: true });
      terms[`loss_gan_d_${domain}`] = mul(add(onFake, onReal), 0.5);
    }
    return { loss: totalOf(Object.values(terms)), ...terms };
  }

  protected generatorTerms(real: ByDomain, fake: ByDomain): Terms {
    const { targets } = this.parts;
    const { cycleLossWeight, idLossWeight } = this.settings;
    const missBy = (weight: number, inputFor: (domain: string) => Tensor4D): Tensor => {
      const distances = targets.map((domain) =>
        meanDistance(this.generators.call(inputFor(domain), domain), real[domain]),
      );
      return mul(totalOf(distances), weight);
    };

    const terms: Terms = {};
    for (const domain of targets) {
      terms[`loss_gan_g_${domain}`] = LEAST_SQUARES.call(this.scores(fake[domain], domain), true);
    }
    terms.cycle_loss = missBy(cycleLossWeight, (domain) => fake[this.sourceOf(domain)]);
    if (idLossWeight > 0) {
      terms.id_loss = missBy(idLossWeight, (domain) => real[domain]);
    }
    return terms;
  }

  protected shown(fake: Tensor4D, domain: string, random: Random): Tensor4D {
    return this.imagePools.get(domain)!.call(fake, random);
  }
}
