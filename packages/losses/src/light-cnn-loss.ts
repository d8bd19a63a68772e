import { Pretrained } from '@limpid/core/backbones';
import type { Loss } from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import type { ResolveOptions } from '@limpid/core/zoo';
import { detach, mul, type Tensor, type Tensor4D, tidy } from '@limpid/ops';
import { z } from 'zod';

import { criterionOption, distance } from './distances.js';
import { checkPair, checkRgb, refuseWeight } from './input-checks.js';
import { LightCNNFeatures } from './networks/light-cnn.js';

const options = z.strictObject({
  /** A path or URI, in place of DIC's released weights. */
  pretrained: z.string().optional(),
  lossWeight: z.number().default(1),
  criterion: criterionOption.default('l1'),
});

export type LightCNNFeatureLossOptions = z.input<typeof options>;

/** Compares the features that a face recogniser finds, as DIC does (Ma et al., 2020). */
export class LightCNNFeatureLoss implements Loss {
  private readonly options: z.output<typeof options>;
  private readonly lightCnn: Pretrained<LightCNNFeatures>;

  constructor(given: LightCNNFeatureLossOptions = {}) {
    this.options = options.parse(given);
    this.lightCnn = new Pretrained(
      'light-cnn',
      () => new LightCNNFeatures(),
      this.options.pretrained,
    );
  }

  async prepare(download?: ResolveOptions): Promise<void> {
    await this.lightCnn.load(download);
  }

  /** No gradient reaches the target. */
  call(prediction: Tensor4D, target: Tensor4D, weight?: Tensor): Tensor {
    checkPair(prediction, target);
    refuseWeight('LightCNNFeatureLoss', weight);
    const { criterion, lossWeight } = this.options;
    return tidy(() =>
      mul(
        distance(criterion, this.features(prediction), this.features(detach(target))),
        lossWeight,
      ),
    );
  }

  features(images: Tensor4D): Tensor4D {
    checkRgb('LightCNNFeatureLoss', images);
    return this.lightCnn.network.call(images);
  }

  dispose(): void {
    this.lightCnn.dispose();
  }
}

export const lightCnnLoss = defineComponent({
  kind: 'loss',
  scope: 'mmagic',
  name: 'LightCNNFeatureLoss',
  options,
  create: (given) => new LightCNNFeatureLoss(given),
});
