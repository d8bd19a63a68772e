/** Generic deblurring as published (Tran et al., 2021): an untrained network each for picture and blur. */
import { withInitialisation } from '@limpid/core/nn';
import {
  abs,
  addScaled,
  dispose,
  mean,
  mul,
  type Random,
  square,
  sub,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import { applyCode } from '../../blur/any-size.js';
import type { KernelSpace } from '../../networks/kernel-space.js';
import { ImageDIP } from '../../networks/priors/image-dip.js';
import { DeepCode } from '../code-prior.js';
import { Descent } from '../descent.js';
import { PriorInput } from '../noise.js';
import { jointRateFactor } from '../schedules.js';
import { readLoss, type Search } from '../search.js';
import { codeNorm } from '../terms/code-norm.js';
import type { FeatureDistance } from '../terms/feature-distance.js';
import { hyperLaplacian } from '../terms/hyper-laplacian.js';
import { structuralSimilarity } from '../terms/similarity.js';
import type { GenericSettings } from './options.js';

/** The weights of the terms in each half of the search. */
const FIRST_HALF = { distance: 0.6, dissimilarity: 1, code: 5e-5, sparsity: 0.02 };
const SECOND_HALF = { distance: 1, dissimilarity: 0, code: 5e-4, sparsity: 0.05 };
/** Stands in for the gain of VGG's features over the pixels that they come from. */
const PIXEL_GAIN = 10;

type Weights = typeof FIRST_HALF;

export interface DeepPriorProblem {
  readonly space: KernelSpace;
  /** The search disposes of it. */
  readonly blurry: Tensor4D;
  readonly startCode: Tensor4D;
  /** Without it, pixels are compared. */
  readonly features?: FeatureDistance | undefined;
  readonly settings: GenericSettings;
  readonly random: Random;
}

interface Candidate {
  readonly sharp: Tensor4D;
  readonly code: Tensor4D;
  readonly loss: number;
  readonly weights: Weights;
}

/** Its steps warm up the picture, then warm up the code, and then fit both to the blurry photo. */
export class DeepPriorSearch implements Search {
  readonly imagePrior: ImageDIP;
  readonly codePrior: DeepCode;
  private readonly problem: DeepPriorProblem;
  readonly input: PriorInput;
  private readonly descent: Descent;
  private readonly targetFeatures: Tensor4D[];
  private last: Candidate | undefined;
  private best: Candidate | undefined;

  constructor(problem: DeepPriorProblem) {
    const { blurry, startCode, settings, random } = problem;
    const [, height, width] = blurry.shape;
    const { inputNc, width: channels } = settings.imageDip;

    this.problem = problem;
    this.imagePrior = withInitialisation(random, () => new ImageDIP({ inputNc, width: channels }));
    this.codePrior = new DeepCode(startCode, { height, width }, settings, random);
    this.input = new PriorInput([1, height, width, inputNc], settings.regNoiseStd, random);
    this.targetFeatures = problem.features?.featuresOf(blurry) ?? [];
    this.descent = new Descent([
      { parameters: this.imagePrior.namedParameters().values(), rate: settings.xLr },
      { parameters: this.codePrior.parameters, rate: settings.kLr },
    ]);
  }

  static stepsOf({ numIters, numWarmupIters }: GenericSettings): number {
    return 2 * numWarmupIters + numIters;
  }

  /** The loss of the latest step that fitted both networks. */
  get loss(): number | undefined {
    return this.last?.loss;
  }

  async step(index: number): Promise<void> {
    const { blurry, settings } = this.problem;
    const update = index - 2 * settings.numWarmupIters;
    if (update >= 0) {
      return this.fit(update);
    }
    const warmUpLoss =
      index < settings.numWarmupIters
        ? (): Tensor => mean(square(sub(this.drawSharp(), blurry)))
        : (): Tensor => this.codePrior.warmUpLoss();
    await readLoss(() => this.descent.step(warmUpLoss));
  }

  async picture(isComplete: boolean): Promise<Tensor4D | undefined> {
    const chosen = isComplete ? this.last : this.best;
    if (!chosen) {
      return undefined;
    }
    // A network that has had few steps explains the photo worse than the photo itself does.
    const { sharp, code, loss, weights } = chosen;
    const isGain =
      isComplete || loss < (await readLoss(() => this.lossOf(this.problem.blurry, code, weights)));
    return isGain ? sharp.clone() : undefined;
  }

  dispose(): void {
    [this.descent, this.imagePrior, this.codePrior, this.input].forEach((part) => part.dispose());
    dispose(this.problem.blurry, this.targetFeatures, this.last, this.best);
  }

  private async fit(update: number): Promise<void> {
    const { numIters } = this.problem.settings;
    const weights = update < Math.floor(numIters / 2) ? FIRST_HALF : SECOND_HALF;
    const { sharp, code, loss } = this.descent.step(
      () => {
        const [sharp, code] = [this.drawSharp(), this.codePrior.draw()];
        return { sharp, code, loss: this.lossOf(sharp, code, weights) };
      },
      jointRateFactor(update, numIters),
    );

    const value = await readLoss(() => loss).catch((error: unknown) => {
      dispose(sharp, code);
      throw error;
    });
    const earlier = [this.last, this.best];
    this.last = { sharp, code, loss: value, weights };
    // The halves have different losses, so a best of the first says nothing in the second.
    if (this.best?.weights !== weights || value < this.best.loss) {
      this.best = this.last;
    }
    dispose(earlier.filter((candidate) => candidate !== this.best));
  }

  private drawSharp(): Tensor4D {
    return this.imagePrior.call(this.input.draw());
  }

  private lossOf(sharp: Tensor4D, code: Tensor4D, weights: Weights): Tensor {
    const { space, blurry, features } = this.problem;
    return tidy(() => {
      const reblurred = applyCode(space, sharp, code);
      const distance =
        features?.between(reblurred, this.targetFeatures) ??
        mul(mean(abs(sub(reblurred, blurry))), PIXEL_GAIN);

      let loss = mul(distance, weights.distance);
      if (weights.dissimilarity > 0) {
        const dissimilarity = sub(1, structuralSimilarity(reblurred, blurry));
        loss = addScaled(loss, dissimilarity, weights.dissimilarity);
      }
      loss = addScaled(loss, codeNorm(code), weights.code);
      return addScaled(loss, hyperLaplacian(sharp), weights.sparsity);
    });
  }
}
