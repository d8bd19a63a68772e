import type { DataSample } from '@limpid/core/contracts';
import { buffer } from '@limpid/core/nn';
import type { OptimWrapper, OptimWrapperDict } from '@limpid/engine/optim';
import type { Preparation, TrainStep } from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import {
  interpolate,
  type InterpolateOptions,
  type Tensor,
  tensor,
  type Tensor2D,
  type Tensor4D,
  type Variable,
  zeros,
} from '@limpid/ops';

import type { Conditions, Generator, Growth } from '../../networks/generator.js';
import { BaseGAN, type GanParts } from '../trainers/base-gan.js';
import { GrowingOptimizers } from './growing-optimizers.js';
import { growthAfter, type Schedule } from './schedule.js';

/** Counts are kept in two digits of this base, as one float32 is exact only up to it. */
const BASE = 2 ** 24;

export type Shrinking = Pick<InterpolateOptions, 'mode' | 'alignCorners'>;

/**
 * Trains on small images first, and fades in one larger stage after another (Karras et al., 2018).
 * Its whole progress is the count of the real images that it has seen.
 */
export class ProgressiveGAN extends BaseGAN {
  readonly scales: readonly number[];
  private readonly shownImages: Variable;
  private readonly schedule: Schedule;
  private readonly shrinking: Shrinking;
  private notify: Preparation['notify'];

  constructor(parts: GanParts, schedule: Schedule, shrinking: Shrinking) {
    super(parts);
    this.scales = [...schedule.nkimgsPerScale.keys()];
    this.shownImages = buffer(() => zeros([2]));
    this.schedule = schedule;
    this.shrinking = shrinking;
  }

  /** That of the next iteration. */
  get trainingGrowth(): Growth {
    return growthAfter(this.shown, this.schedule);
  }

  override prepare(run: Preparation): Promise<void> {
    this.notify = run.notify;
    return super.prepare(run);
  }

  override trainStep(
    samples: readonly DataSample[],
    optim: OptimWrapper | OptimWrapperDict,
    step: TrainStep,
  ): Record<string, Tensor | number> {
    const { scale, transitionWeight } = this.trainingGrowth;
    const logged = super.trainStep(samples, optim, step);

    const shown = this.shown + samples.length;
    this.shownImages.assign(tensor([Math.floor(shown / BASE), shown % BASE], [2]));
    const next = this.trainingGrowth.scale;
    if (next !== scale && optim instanceof GrowingOptimizers) {
      optim.grow(scale, next);
    }
    if (step.iter + 1 === step.maxIters && (scale < this.lastScale || transitionWeight < 1)) {
      this.notify?.(
        `The run ends before the generator has fully grown to ${this.lastScale} pixels, so its saved weights are not ready for use. Raise max_iters and resume.`,
      );
    }
    return {
      ...logged,
      shown_nkimg: shown / 1000,
      curr_scale: scale,
      transition_weight: transitionWeight,
    };
  }

  /** A model that has seen nothing was loaded from plain weights, which are taken as finished. */
  override growth(): Growth {
    return this.shown > 0 ? this.trainingGrowth : { scale: this.lastScale, transitionWeight: 1 };
  }

  protected override growthInTraining(): Growth {
    return this.trainingGrowth;
  }

  protected override realImages(samples: readonly DataSample[]): Tensor4D {
    const images = super.realImages(samples);
    const [, height, width] = images.shape;
    const { scale } = this.trainingGrowth;
    checkRealSize(height, width, scale);
    return height === scale && width === scale
      ? images
      : interpolate(images, { ...this.shrinking, size: scale });
  }

  /** Pictures always have the final size, so that sheets and metrics can compare every stage. */
  protected override pictured(
    generator: Generator,
    noise: Tensor2D,
    conditions: Conditions,
  ): Tensor4D {
    return interpolate(generator.call(noise, conditions), { size: this.lastScale });
  }

  private get lastScale(): number {
    return this.scales[this.scales.length - 1];
  }

  private get shown(): number {
    const [high, low] = this.shownImages.dataSync();
    return high * BASE + low;
  }
}

export function checkRealSize(height: number, width: number, scale: number): void {
  if (Math.min(height, width) < scale) {
    throw new LimpidError(
      `the model trains at ${scale} pixels, but the dataset's images for that are ${width}×${height}. Give it larger ones, or end nkimgs_per_scale sooner.`,
    );
  }
}
