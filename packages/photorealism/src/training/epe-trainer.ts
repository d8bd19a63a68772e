import { type DataSample, nameOf } from '@limpid/core/contracts';
import type { AnyModule } from '@limpid/core/nn';
import { type OptimWrapper, OptimWrapperDict } from '@limpid/engine/optim';
import {
  type NetworkSource,
  type Preparation,
  type TrainedNetwork,
  Trainer,
  type TrainStep,
} from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import { add, addScaled, clamp, mul, type Tensor, type Tensor4D, watch } from '@limpid/ops';

import { checkFrame, enhanceFrame } from '../enhancing/enhance-frame.js';
import { architectures } from '../networks/architectures.js';
import type { DiscriminatorEnsemble } from '../networks/discriminator.js';
import type { Generator } from '../networks/generator.js';
import { AdaptiveBackprop, type Tally } from './adaptive-backprop.js';
import { frameOf, stackFloats, stackLabels } from './batches.js';
import { type FeatureSource, loadFeatures } from './feature-source.js';
import { ensembleLoss, gradientPenalty } from './gan-losses.js';
import { loadPerceptualLoss, type PerceptualLoss } from './perceptual-losses.js';
import type { TrainerOptions } from './trainer-options.js';

/** A verdict above this says real. */
const UNDECIDED = 0.5;

type Logs = Record<string, Tensor | number>;

export interface Networks {
  readonly generator: NetworkSource<Generator>;
  /** A config that only tests needs none. */
  readonly discriminator: NetworkSource<DiscriminatorEnsemble> | undefined;
}

/**
 * Learns a look from photographs that have no rendered partner. Iterations alternate, the
 * discriminators' first, and each has crops of its own.
 */
export class EpeTrainer extends Trainer {
  private readonly generator: Generator;
  private readonly discriminator: DiscriminatorEnsemble | undefined;
  private readonly adaptiveBackprop: AdaptiveBackprop | undefined;
  private readonly sources: Networks;
  private readonly options: TrainerOptions;
  private features: FeatureSource | undefined;
  private perceptualLoss: PerceptualLoss | undefined;

  constructor(sources: Networks, options: TrainerOptions) {
    super();
    this.sources = sources;
    this.options = options;
    this.generator = sources.generator.build();
    this.discriminator = sources.discriminator?.build();
    if (this.discriminator && options.adaptiveBackprop) {
      const { target } = options.adaptiveBackprop;
      this.adaptiveBackprop = new AdaptiveBackprop(this.discriminator.size, target);
    }
  }

  override async prepare(run: Preparation): Promise<void> {
    if (run.purpose === 'test') {
      return;
    }
    if (!this.discriminator) {
      throw new LimpidError('training needs a discriminator, and the model names none.');
    }

    const { vgg16, alexnet, perceptualLoss } = this.options;
    const backbones = { vgg16, alexnet, signal: run.signal };
    this.features = await loadFeatures(this.discriminator.features, backbones);
    this.perceptualLoss = await loadPerceptualLoss(perceptualLoss.type, backbones);

    const { generator, discriminator } = this.sources;
    if (run.purpose === 'train' && generator.pretrained) {
      await run.loadWeights(this.generator, generator.pretrained, architectures);
    }
    if (run.purpose === 'train' && discriminator?.pretrained) {
      await run.loadWeights(this.discriminator, discriminator.pretrained);
    }
  }

  trainStep(
    samples: readonly DataSample[],
    optim: OptimWrapper | OptimWrapperDict,
    { iter, random }: TrainStep,
  ): Logs {
    if (!(optim instanceof OptimWrapperDict)) {
      throw new LimpidError(
        'EPE needs two optimizers. Write optim_wrapper as { generator: { optimizer }, discriminator: { optimizer } }.',
      );
    }
    const [ofGenerator, ofDiscriminator] = [optim.get('generator'), optim.get('discriminator')];
    const { clipWeights } = this.options;
    const discriminator = this.discriminator!;
    samples.forEach((sample) => checkFrame(this.generator, frameOf(sample), nameOf(sample)));

    if (iter % 2 === 1) {
      const logs = ofGenerator.updateParams(() => this.generatorLoss(samples));
      clipParameters(this.generator, clipWeights.generator);
      return { loss_gan_g: logs.gan, loss_perceptual: logs.perceptual };
    }

    const chosen = this.adaptiveBackprop?.call(random) ?? [...Array(discriminator.size).keys()];
    const logs =
      chosen.length > 0 ? this.trainDiscriminators(samples, chosen, ofDiscriminator) : {};
    clipParameters(discriminator, clipWeights.discriminator);
    return { ...logs, discriminators: chosen.length };
  }

  async valStep(samples: readonly DataSample[]): Promise<DataSample[]> {
    const predicted: DataSample[] = [];
    for (const sample of samples) {
      checkFrame(this.generator, frameOf(sample), nameOf(sample));
      const pred = await enhanceFrame(this.generator, frameOf(sample));
      predicted.push({ arrays: { ...sample.arrays, pred }, meta: sample.meta });
    }
    return predicted;
  }

  product(): TrainedNetwork {
    return { network: this.generator, config: this.sources.generator.config, architectures };
  }

  override dispose(): void {
    super.dispose();
    this.features?.dispose();
    this.perceptualLoss?.dispose();
  }

  private generatorLoss(
    samples: readonly DataSample[],
  ): Record<'loss' | 'gan' | 'perceptual', Tensor> {
    const { rendered, enhanced } = this.enhance(samples);
    const verdicts = this.judge(enhanced, samples, 'labels');
    const gan = ensembleLoss(this.options.ganLoss, verdicts, 'real');
    const distance = this.perceptualLoss!.call(rendered, enhanced);
    const perceptual = mul(distance, this.options.perceptualLoss.weight);
    return { loss: add(gan, perceptual), gan, perceptual };
  }

  private trainDiscriminators(
    samples: readonly DataSample[],
    chosen: readonly number[],
    optim: OptimWrapper,
  ): Logs {
    const { ganLoss, penaltyWeight, adaptiveBackprop } = this.options;
    const { enhanced } = this.enhance(samples);
    const photos = stackFloats(samples, 'real');

    const { onFake, onReal, logs } = optim.updateParams(() => {
      const real = penaltyWeight > 0 ? watch(photos) : photos;
      const onFake = this.judge(enhanced, samples, 'labels', chosen);
      const onReal = this.judge(real, samples, 'real_labels', chosen);
      const fakeLoss = ensembleLoss(ganLoss, onFake, 'fake');
      const realLoss = ensembleLoss(ganLoss, onReal, 'real');
      const penalty = penaltyWeight > 0 ? gradientPenalty(realLoss, real) : undefined;

      const both = add(fakeLoss, realLoss);
      return {
        loss: penalty ? addScaled(both, penalty, penaltyWeight) : both,
        logs: { loss_d_fake: fakeLoss, loss_d_real: realLoss, ...(penalty && { penalty }) },
        onFake,
        onReal,
      };
    });

    const tallies = chosen.map((index, at): [number, Tally[]] => {
      const real = tally(onReal[at], (verdict) => verdict > UNDECIDED);
      const fake = tally(onFake[at], (verdict) => verdict < UNDECIDED);
      return [index, adaptiveBackprop?.checkFake ? [fake, real] : [real]];
    });
    this.adaptiveBackprop?.update(new Map(tallies));
    return logs;
  }

  private enhance(samples: readonly DataSample[]): Record<'rendered' | 'enhanced', Tensor4D> {
    const [rendered, gbuffers, masks] = ['img', 'gbuffers', 'masks'].map((key) =>
      stackFloats(samples, key),
    );
    return { rendered, enhanced: this.generator.call(rendered, gbuffers, masks) };
  }

  private judge(
    pictures: Tensor4D,
    samples: readonly DataSample[],
    labelsKey: string,
    chosen?: readonly number[],
  ): Tensor4D[] {
    const discriminator = this.discriminator!;
    const labels = discriminator.readsLabels ? stackLabels(samples, labelsKey) : undefined;
    return discriminator.call(this.features!.maps(pictures), labels, chosen);
  }
}

function tally(verdicts: Tensor, isRight: (verdict: number) => boolean): Tally {
  return { correct: verdicts.dataSync<'float32'>().filter(isRight).length, count: verdicts.size };
}

function clipParameters(network: AnyModule, bound: number | undefined): void {
  if (bound !== undefined) {
    network.namedParameters().forEach((each) => each.assign(clamp<Tensor>(each, -bound, bound)));
  }
}
