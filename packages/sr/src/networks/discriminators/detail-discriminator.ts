import { defineComponent } from '@limpid/core/registry';
import { avgPool2d, mul, sub, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { UNetDiscriminatorSN } from './unet-discriminator.js';

const WINDOW = 5;

const options = z.strictObject({
  numInCh: z.int().positive().default(3),
  numFeat: z.int().positive().default(16),
  gain: z.number().positive().default(6),
});

/**
 * The U-Net discriminator, shown only an image's fine detail (Fritsche et al., 2019), amplified.
 * That detail is all that a good enlargement lacks, and it is so faint that the plain network takes
 * hundreds of steps to notice it.
 */
class DetailDiscriminator extends UNetDiscriminatorSN {
  private readonly gain: number;

  constructor({ gain, ...sizes }: z.output<typeof options>) {
    super(sizes);
    this.gain = gain;
  }

  protected override forward(images: Tensor4D): Tensor4D {
    const window = { stride: 1, padding: (WINDOW - 1) / 2, countIncludePad: false };
    return super.forward(mul(sub(images, avgPool2d(images, WINDOW, window)), this.gain));
  }
}

export const detailDiscriminator = defineComponent({
  kind: 'network',
  scope: 'limpid',
  name: 'DetailDiscriminator',
  options,
  create: (given) => new DetailDiscriminator(given),
});
