import type { DataSample } from '@limpid/core/contracts';
import type { Module } from '@limpid/core/nn';
import { type OptimWrapper, OptimWrapperDict } from '@limpid/engine/optim';
import type { NetworkSource, Preparation, TrainStep } from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import type { GANLoss } from '@limpid/losses';
import { add, detach, mean, mul, sub, type Tensor, type Tensor4D } from '@limpid/ops';

import type { Terms } from './network-driver.js';
import { PixelTrainer, type TrainerParts, withTotal } from './pixel-trainer.js';

export interface Adversary {
  readonly network: NetworkSource;
  readonly loss: GANLoss;
  /** Whether images are scored against the other side's average (Jolicoeur-Martineau, 2019). */
  readonly isRelativistic: boolean;
  /** Whether the generator is updated too, once `iter` iterations have finished. */
  readonly updatesGenerator: (iter: number) => boolean;
  /** The discriminator's updates in each iteration. */
  readonly repeats: number;
}

/** Trains a generator to please a discriminator too, and then the discriminator to see through it. */
export class GanTrainer extends PixelTrainer {
  private readonly discriminator: Module;
  private readonly adversary: Adversary;

  constructor(parts: TrainerParts, adversary: Adversary) {
    super(parts);
    this.adversary = adversary;
    this.discriminator = adversary.network.build();
  }

  override async prepare(run: Preparation): Promise<void> {
    await super.prepare(run);
    const { pretrained } = this.adversary.network;
    if (run.purpose === 'train' && pretrained) {
      await run.loadWeights(this.discriminator, pretrained);
    }
  }

  override trainStep(
    samples: readonly DataSample[],
    optim: OptimWrapper | OptimWrapperDict,
    step: TrainStep,
  ): Terms {
    if (!(optim instanceof OptimWrapperDict)) {
      throw new LimpidError(
        'a GAN needs two optimizers. Write optim_wrapper as { generator: { optimizer }, discriminator: { optimizer } }.',
      );
    }
    const example = this.exampleOf(samples, step);
    const real = example.adversarial;

    const generatorLosses = (): Terms & { loss: Tensor; fake: Tensor4D } => {
      const generated = this.generate(example, samples);
      const content = this.contentLosses(generated, example);
      const fake = generated.output;
      return { ...withTotal({ ...content, loss_gan: this.ganLoss(real, fake) }), fake };
    };
    const { fake, ...logged } = this.adversary.updatesGenerator(step.iter)
      ? this.withFrozenParts(step, () => optim.get('generator').updateParams(generatorLosses))
      : { fake: this.generate(example, samples).output };

    let judged: Terms = {};
    for (let repeat = 0; repeat < this.adversary.repeats; repeat++) {
      const wrapper = optim.get('discriminator');
      judged = wrapper.updateParams(() => this.discriminatorLosses(real, fake)).terms;
    }
    this.average?.update();
    return { ...logged, ...judged };
  }

  private ganLoss(real: Tensor4D, fake: Tensor4D): Tensor {
    const { loss, isRelativistic } = this.adversary;
    if (!isRelativistic) {
      return loss.call(this.discriminator.call(fake), true);
    }

    const realScores = this.discriminator.call(real);
    const fakeScores = this.discriminator.call(fake);
    const onReal = loss.call(sub(realScores, mean(fakeScores)), false);
    const onFake = loss.call(sub(fakeScores, mean(realScores)), true);
    return mul(add(onReal, onFake), 0.5);
  }

  private discriminatorLosses(real: Tensor4D, fake: Tensor4D): { loss: Tensor; terms: Terms } {
    const { loss, isRelativistic } = this.adversary;
    const realScores = this.discriminator.call(real);
    const fakeScores = this.discriminator.call(fake);
    // The released recipes pass no gradient through the averages here.
    const [realMean, fakeMean] = [realScores, fakeScores].map((scores) => mean(detach(scores)));

    const judge = (scores: Tensor, isReal: boolean, rival: Tensor): Tensor =>
      isRelativistic
        ? mul(loss.call(sub(scores, rival), isReal, { isDisc: true }), 0.5)
        : loss.call(scores, isReal, { isDisc: true });
    const terms = {
      loss_d_real: judge(realScores, true, fakeMean),
      loss_d_fake: judge(fakeScores, false, realMean),
      out_d_real: realMean,
      out_d_fake: fakeMean,
    };
    return { loss: add(terms.loss_d_real, terms.loss_d_fake), terms };
  }
}
