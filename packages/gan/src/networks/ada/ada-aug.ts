import { buffer, Module } from '@limpid/core/nn';
import {
  scalar,
  type Tensor,
  tensor,
  type Tensor4D,
  tidy,
  type Variable,
  zeros,
} from '@limpid/ops';
import type { z } from 'zod';

import { AugmentPipe } from './augment-pipe.js';
import { adaOptions } from './options.js';

/** Augments more while the discriminator is too sure of the real images, and less while it is not. */
export class ADAAug extends Module {
  private readonly options: z.output<typeof adaOptions>;
  /** The number of real scores since the last update, and the sum of their signs. */
  private readonly logBuffer: Variable;
  private readonly augPipeline: AugmentPipe;

  constructor(given: z.input<typeof adaOptions> = {}) {
    super();
    this.options = adaOptions.parse(given);
    this.logBuffer = buffer(() => zeros([2]));
    this.augPipeline = new AugmentPipe(this.options.augPipeline, this.options.augmentInitialP);
  }

  /** Hears the scores of a real batch, after `iter` earlier ones, and gives the new probability. */
  update(realScores: Tensor, iter: number): number {
    const { updateInterval, adaTarget, adaKimg } = this.options;
    const { p } = this.augPipeline;
    const [earlier, earlierSigns] = this.logBuffer.dataSync();
    const count = earlier + realScores.size;
    const signs = [...realScores.dataSync()].reduce((sum, x) => sum + Math.sign(x), earlierSigns);

    tidy(() => {
      const isDue = (iter + 1) % updateInterval === 0;
      this.logBuffer.assign(tensor(isDue ? [0, 0] : [count, signs], [2]));
      if (isDue) {
        const step = (Math.sign(signs / count - adaTarget) * count) / (1000 * adaKimg);
        p.assign(scalar(Math.max(p.dataSync()[0] + step, 0)));
      }
    });
    return p.dataSync()[0];
  }

  protected forward(images: Tensor4D): Tensor4D {
    return this.augPipeline.call(images);
  }
}

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    augmentation: ADAAug;
  }
}
