/** Domain-specific deblurring (Tran et al., 2021): it alternates between a latent and a blur's code. */
import {
  abs,
  addScaled,
  broadcastTo,
  dispose,
  maximum,
  mean,
  mul,
  type Random,
  reshape,
  square,
  sub,
  type Tensor,
  type Tensor3D,
  type Tensor4D,
  tidy,
  type Variable,
  variable,
  zeros,
} from '@limpid/ops';

import { applyCode } from '../../blur/any-size.js';
import type { KernelSpace } from '../../networks/kernel-space.js';
import type { CodePrior } from '../code-prior.js';
import { Descent } from '../descent.js';
import { normalNoise } from '../noise.js';
import { codeRateFactor, latentRateFactor } from '../schedules.js';
import { readLoss, type Search } from '../search.js';
import { codeNorm } from '../terms/code-norm.js';
import { geocross, GEOCROSS_DIVISORS } from '../terms/geocross.js';
import { bicubicDownsample } from './bicubic.js';
import type { DomainGenerator } from './generator.js';
import type { LatentSpace } from './latent-space.js';
import type { DomainSettings } from './options.js';

const CODE_NORM_WEIGHTS = { 1: 5e-5, 2: 1e-4 };
const L1_GAIN = 10;

export interface LatentProblem {
  readonly space: KernelSpace;
  readonly generator: DomainGenerator;
  readonly latentSpace: LatentSpace;
  /** Square, and no larger than the generator's pictures. The search disposes of it. */
  readonly blurry: Tensor4D;
  /** The search disposes of it. */
  readonly code: CodePrior;
  readonly settings: DomainSettings & { readonly kLr: number };
  readonly random: Random;
}

interface Drawing {
  readonly latents: Tensor3D;
  readonly sharp: Tensor4D;
}

interface Candidate {
  readonly sharp: Tensor4D;
  readonly loss: number;
}

/** Its steps warm up the code, try some samples as starts, and then run the epochs. */
export class LatentSearch implements Search {
  private readonly problem: LatentProblem;
  private readonly points: Variable;
  /** Each is [1, 1, side, side], so that the optimizer holds a whole map at one length. */
  private readonly maps: readonly Variable[];
  private readonly latentDescent: Descent;
  private readonly codeDescent: Descent;
  private halfEpoch = -1;
  /** What the generator draws while only the code moves. */
  private still: Drawing | undefined;
  private last: Candidate | undefined;
  private best: Candidate | undefined;

  constructor(problem: LatentProblem) {
    const { generator, settings, random } = problem;
    const { noiseType, badNoiseLayers, numTrainableNoiseLayers } = settings;
    const rows = settings.tileLatent ? 1 : generator.numLatents;

    this.problem = problem;
    this.points = tidy(() => variable(normalNoise([1, rows, generator.latentSize], random)));
    this.maps = generator.noiseSides.map((side, layer) => {
      const isZero = noiseType === 'zero' || badNoiseLayers.includes(layer);
      const trainable = !isZero && noiseType === 'trainable' && layer < numTrainableNoiseLayers;
      const shape = [1, 1, side, side];
      return tidy(() =>
        variable(isZero ? zeros(shape) : normalNoise(shape, random), { trainable }),
      );
    });
    this.latentDescent = new Descent(
      [{ parameters: [this.points, ...this.maps], rate: settings.xLr }],
      {
        optimizer: settings.optimizerName,
        isSpherical: true,
      },
    );
    this.codeDescent = new Descent([{ parameters: problem.code.parameters, rate: settings.kLr }]);
  }

  static stepsOf(settings: DomainSettings): number {
    const { numWarmupIters, numCandidates, numEpochs, numXIters, numKIters } = settings;
    return numWarmupIters + numCandidates + numEpochs * (numXIters + numKIters);
  }

  async step(index: number): Promise<void> {
    const { numWarmupIters, numCandidates, numEpochs, numXIters, numKIters, lrSchedule } =
      this.problem.settings;
    if (index < numWarmupIters) {
      await readLoss(() => this.codeDescent.step(() => this.problem.code.warmUpLoss()));
      return;
    }
    const update = index - numWarmupIters - numCandidates;
    if (update < 0) {
      return this.trySample();
    }

    const epoch = Math.floor(update / (numXIters + numKIters));
    const within = update % (numXIters + numKIters);
    if (within < numXIters) {
      this.enter(2 * epoch);
      const factor = latentRateFactor(
        epoch * numXIters + within,
        numEpochs * numXIters,
        lrSchedule,
      );
      return this.record(this.latentDescent.step(() => this.score(this.draw(this.points)), factor));
    }

    this.enter(2 * epoch + 1);
    const still = (this.still ??= tidy(() => this.draw(this.points)));
    const factor = codeRateFactor(epoch * numKIters + within - numXIters, numEpochs * numKIters);
    return this.record(this.codeDescent.step(() => this.score(still), factor));
  }

  picture(): Promise<Tensor4D | undefined> {
    return Promise.resolve(better(this.best, this.last)?.sharp.clone());
  }

  dispose(): void {
    [this.latentDescent, this.codeDescent, this.problem.code].forEach((part) => part.dispose());
    dispose(this.problem.blurry, this.points, this.maps, this.still, this.last, this.best);
  }

  /** As in the original, only the last pass of each half epoch competes to be the result. */
  private enter(halfEpoch: number): void {
    if (halfEpoch !== this.halfEpoch) {
      this.halfEpoch = halfEpoch;
      this.keepBetter();
      dispose(this.still);
      this.still = undefined;
    }
  }

  private keepBetter(): void {
    const candidates = [this.best, this.last];
    this.best = better(this.best, this.last);
    this.last = undefined;
    dispose(candidates.filter((candidate) => candidate !== this.best));
  }

  private async trySample(): Promise<void> {
    const { generator, latentSpace, random } = this.problem;
    const points = tidy(() => {
      const latent = generator.map(normalNoise([1, generator.noiseSize], random));
      return broadcastTo(latentSpace.toPoints(latent), this.points.shape);
    });
    try {
      await this.record(tidy(() => this.score(this.draw(points))));
      if (better(this.best, this.last) === this.last) {
        this.points.assign(points);
      }
      this.keepBetter();
    } finally {
      points.dispose();
    }
  }

  private async record({ sharp, loss }: { sharp: Tensor4D; loss: Tensor }): Promise<void> {
    dispose(this.last);
    this.last = { sharp, loss: Infinity };
    this.last = { sharp, loss: await readLoss(() => loss) };
  }

  private draw(points: Tensor): Drawing {
    const { generator, latentSpace } = this.problem;
    const shape = [1, generator.numLatents, generator.latentSize] as const;
    const latents = broadcastTo(latentSpace.toLatents(points), shape);
    const noise = this.maps.map((map) => reshape(map, [1, map.shape[2]!, -1, 1]));
    return { latents, sharp: generator.draw(latents, noise) };
  }

  private score({ latents, sharp }: Drawing): { sharp: Tensor4D; loss: Tensor } {
    const { space, generator, blurry, settings } = this.problem;
    const { lossStr: weights, eps } = settings;
    const factor = generator.side / blurry.shape[1];
    const code = this.problem.code.draw();
    const small = factor === 1 ? sharp : bicubicDownsample(sharp, factor);
    const error = sub(applyCode(space, small, code), blurry);

    const terms: [weight: number, term: () => Tensor][] = [
      [weights.L2, () => maximum(mean(square(error)), eps)],
      [weights.L1 * L1_GAIN, () => maximum(mean(abs(error)), eps)],
      [weights.GEOCROSS, () => geocross(latents, GEOCROSS_DIVISORS[generator.version])],
    ];
    const loss = terms
      .filter(([weight]) => weight > 0)
      .reduce(
        (total, [weight, term]) => addScaled(total, term(), weight),
        mul(codeNorm(code), CODE_NORM_WEIGHTS[generator.version]),
      );
    return { sharp: sharp.clone(), loss };
  }
}

function better(a: Candidate | undefined, b: Candidate | undefined): Candidate | undefined {
  return a && (!b || a.loss <= b.loss) ? a : b;
}
