import type { DataPreprocessor, DataSample, PixelArray } from '@limpid/core/contracts';
import { withLayerRandom } from '@limpid/core/nn';
import {
  type AveragingRule,
  COPY,
  type OptimWrapper,
  OptimWrapperDict,
  WeightAverage,
} from '@limpid/engine/optim';
import {
  type NetworkSource,
  type Preparation,
  type SampleRequest,
  type TrainedNetwork,
  Trainer,
  type TrainStep,
} from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import type { AuxiliaryLoss, StepOutputs } from '@limpid/losses';
import {
  concat,
  formatShape,
  isSameShape,
  mean,
  Random,
  stack,
  type Tensor,
  type Tensor2D,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import { architectures } from '../../networks/architectures/index.js';
import {
  type Conditions,
  type Discriminator,
  type Generator,
  type Growth,
  isAdaptive,
  sampleLabels,
  sampleNoise,
} from '../../networks/generator.js';
import { fakeSource, type FakeSource, type Labelled } from './fakes.js';
import { type Objectives, type Terms, withAuxiliary } from './objective.js';
import { labelOf, realArrayOf } from './real-samples.js';

export interface GanParts {
  readonly generator: NetworkSource<Generator>;
  /** A config that only samples needs none. */
  readonly discriminator: NetworkSource<Discriminator> | undefined;
  /** Builds the preprocessor that gives real images as the generator gives fake ones. */
  readonly preprocessorFor: (generator: Generator) => DataPreprocessor;
  readonly objectives: Objectives;
  /** The updates of each network in its turn. */
  readonly generatorSteps: number;
  readonly discriminatorSteps: number;
  /** Without one, no average of the generator is kept. */
  readonly averaging: AveragingRule | undefined;
  /** In place of a style generator's own. */
  readonly mixProb?: number | undefined;
  /** What losses with an interval are told of the first iteration: 0 unless given. */
  readonly firstIteration?: number;
}

/** What the updates of one iteration share. */
interface Round {
  readonly discriminator: Discriminator;
  readonly real: Labelled;
  readonly fakes: FakeSource;
  readonly step: TrainStep;
}

/**
 * Trains a generator against a discriminator. Each iteration gives the discriminator one batch, and
 * after `discriminatorSteps` whole updates the generator has its turn. The families differ in their
 * {@link Objectives}. A generator with classes makes it conditional, on each sample's `gt_label`.
 */
export class BaseGAN extends Trainer {
  protected readonly generator: Generator;
  protected readonly discriminator: Discriminator | undefined;
  private readonly generatorEma: Generator | undefined;
  // Fields of their own, so that checkpoints hold their running averages.
  readonly genAuxiliaryLosses: readonly AuxiliaryLoss[];
  readonly discAuxiliaryLosses: readonly AuxiliaryLoss[];

  private readonly parts: GanParts;
  private readonly preprocessor: DataPreprocessor;
  private readonly average: WeightAverage | undefined;

  constructor(parts: GanParts) {
    super();
    this.parts = parts;
    this.generator = parts.generator.build();
    this.discriminator = parts.discriminator?.build();
    this.preprocessor = parts.preprocessorFor(this.generator);
    this.genAuxiliaryLosses = parts.objectives.generator.auxiliary;
    this.discAuxiliaryLosses = parts.objectives.discriminator.auxiliary;

    if (parts.averaging) {
      this.generatorEma = parts.generator.build();
      this.generatorEma.stateDict().forEach((variable) => (variable.trainable = false));
      this.average = new WeightAverage(this.generator, this.generatorEma, parts.averaging);
      this.restartAverage();
    }
  }

  override async prepare(run: Preparation): Promise<void> {
    if (run.purpose === 'test') {
      return;
    }
    const { generator, discriminator } = this.parts;
    const adversary = this.adversary();

    if (run.purpose === 'train' && generator.pretrained) {
      await run.loadWeights(this.generator, generator.pretrained, architectures);
      this.restartAverage();
    }
    if (run.purpose === 'train' && discriminator?.pretrained) {
      await run.loadWeights(adversary, discriminator.pretrained, architectures);
    }
    for (const loss of [...this.genAuxiliaryLosses, ...this.discAuxiliaryLosses]) {
      await loss.prepare({ signal: run.signal });
    }
  }

  trainStep(
    samples: readonly DataSample[],
    optim: OptimWrapper | OptimWrapperDict,
    step: TrainStep,
  ): Record<string, Tensor | number> {
    if (!(optim instanceof OptimWrapperDict)) {
      throw new LimpidError(
        'a GAN needs two optimizers. Write optim_wrapper as { generator: { optimizer }, discriminator: { optimizer } }.',
      );
    }
    const growth = this.growthInTraining();
    const round: Round = {
      discriminator: this.adversary(),
      real: {
        images: this.realImages(samples),
        conditions: { labels: this.labelsOf(samples), growth },
      },
      fakes: fakeSource(this.generator, { growth, mixProb: this.parts.mixProb }),
      step,
    };

    const wrapper = optim.get('discriminator');
    const logged = this.trainDiscriminator(round, wrapper);

    const turns = (step.iter + 1) / (this.parts.discriminatorSteps * wrapper.accumulativeCounts);
    if (Number.isInteger(turns)) {
      Object.assign(logged, this.trainGenerator(round, optim.get('generator'), turns - 1));
      this.average?.update(turns - 1);
    }
    return logged;
  }

  /** The prediction is a sample of the real image's class, from the noise that its index picks. */
  async valStep(samples: readonly DataSample[]): Promise<DataSample[]> {
    const numbers = samples.map(({ meta }, index) => meta.sample_idx ?? index);
    const pictures = await this.pictures(this.generatorOf(), numbers, this.labelsOf(samples));
    return samples.map(({ arrays, meta }, index) => ({
      arrays: { ...arrays, pred: pictures[index] },
      meta,
    }));
  }

  override async sample({ first, count, weights }: SampleRequest): Promise<PixelArray[]> {
    const numbers = Array.from({ length: count }, (_, index) => first + index);
    return this.pictures(this.generatorOf(weights), numbers);
  }

  /** Without `weights`, the moving average if there is one. */
  generatorOf(weights?: SampleRequest['weights']): Generator {
    if (weights === 'ema' && !this.generatorEma) {
      throw new LimpidError('the model keeps no average. Give it an ema_config, or sample orig.');
    }
    return weights === 'orig' ? this.generator : (this.generatorEma ?? this.generator);
  }

  /** How far the networks have grown, if they grow. Whoever calls the generator passes it on. */
  growth(): Growth | undefined {
    return undefined;
  }

  product(): TrainedNetwork {
    const { config } = this.parts.generator;
    const { generator: network, generatorEma: average, discriminator } = this;
    const hasOwnStart = this.parts.discriminator?.pretrained !== undefined;
    const companions = discriminator && !hasOwnStart ? { discriminator } : undefined;
    return { network, average, config, architectures, companions };
  }

  override dispose(): void {
    super.dispose();
    [...this.genAuxiliaryLosses, ...this.discAuxiliaryLosses].forEach((loss) => loss.dispose());
  }

  protected realImages(samples: readonly DataSample[]): Tensor4D {
    const alone = samples.map((each) => ({ ...each, arrays: { gt: realArrayOf(each) } }));
    return this.preprocessor.toBatch(alone).tensors.gt as Tensor4D;
  }

  protected growthInTraining(): Growth | undefined {
    return undefined;
  }

  /** The images that `sample` and validation show. */
  protected pictured(generator: Generator, noise: Tensor2D, conditions: Conditions): Tensor4D {
    return generator.call(noise, conditions);
  }

  private trainDiscriminator(round: Round, wrapper: OptimWrapper): Record<string, Tensor | number> {
    const { discriminator, real, fakes, step } = round;
    const objective = this.parts.objectives.discriminator;
    const fake = fakes.draw(real.images.shape[0], step.random, true);
    if (!isSameShape(fake.images.shape, real.images.shape)) {
      const [made, given] = [fake, real].map(({ images }) => formatShape(images.shape.slice(1)));
      throw new LimpidError(
        `the generator makes images of ${made}, but the dataset's are ${given}. Change the networks' size, or add a Resize to the pipeline.`,
      );
    }

    const { loss, terms, realScores, fakeScores } = wrapper.updateParams(() => {
      const fakeScores = discriminator.call(fake.images, fake.conditions);
      const realScores = discriminator.call(real.images, real.conditions);
      const adversarial = {
        loss_disc_fake: objective.adversarial.call(fakeScores, false, { isDisc: true }),
        loss_disc_real: objective.adversarial.call(realScores, true, { isDisc: true }),
      };
      const outputs = {
        ...this.outputsOf(round, fake, real.conditions, step.iter),
        disc_pred_fake: fakeScores,
        disc_pred_real: realScores,
      };
      return { ...withAuxiliary(adversarial, objective, outputs), realScores, fakeScores };
    });

    return {
      loss,
      ...terms,
      real_score: mean(realScores),
      fake_score: mean(fakeScores),
      ...(isAdaptive(discriminator) && discriminator.adapt(realScores, step.iter)),
    };
  }

  /**
   * Gives each term's mean over the turn. Its losses count their intervals in turns: counted in
   * iterations, they could all fall between the turns.
   */
  private trainGenerator(round: Round, wrapper: OptimWrapper, turn: number): Terms {
    const { discriminator, real, fakes, step } = round;
    const objective = this.parts.objectives.generator;
    // A turn is always whole updates, however many of them the run's length comes to.
    wrapper.planRun(Infinity);

    const batches = Array.from(
      { length: this.parts.generatorSteps * wrapper.accumulativeCounts },
      () =>
        wrapper.updateParams(() => {
          const fake = fakes.draw(real.images.shape[0], step.random);
          const scores = discriminator.call(fake.images, fake.conditions);
          return withAuxiliary({ loss_gen: objective.adversarial.call(scores, true) }, objective, {
            ...this.outputsOf(round, fake, fake.conditions, turn),
            disc_pred_fake_g: scores,
          });
        }).terms,
    );
    const means = Object.keys(batches[0]).map(
      (name) => [name, mean(stack(batches.map((terms) => terms[name])))] as const,
    );
    return Object.fromEntries(means);
  }

  /** What an auxiliary loss can name in its `data_info`. `disc` judges under `conditions`. */
  private outputsOf(
    round: Round,
    fake: Labelled,
    conditions: Conditions,
    count: number,
  ): StepOutputs {
    const { discriminator, real, fakes, step } = round;
    return {
      gen: fakes,
      disc: { call: (images: Tensor4D) => discriminator.call(images, conditions) },
      real_imgs: real.images,
      fake_imgs: fake.images,
      gt_label: real.conditions.labels,
      fake_label: fake.conditions.labels,
      batch_size: real.images.shape[0],
      iteration: count + (this.parts.firstIteration ?? 0),
      random: step.random,
    };
  }

  private async pictures(
    generator: Generator,
    numbers: readonly number[],
    givenLabels?: readonly number[],
  ): Promise<PixelArray[]> {
    const randoms = numbers.map((number) => new Random('picture', number));
    const images = tidy(() => {
      const noise = concat(
        randoms.map((random) => sampleNoise(generator, 1, random)),
        0,
      );
      const drawn = randoms.flatMap((random) => sampleLabels(generator, 1, random) ?? []);
      const labels = givenLabels ?? (drawn.length > 0 ? drawn : undefined);
      return withLayerRandom(new Random('layers', numbers[0]), () =>
        this.pictured(generator, noise, { labels, growth: this.growth() }),
      );
    });

    const samples = numbers.map(() => ({ arrays: {}, meta: {} }));
    return this.preprocessor
      .toPixels(images, { tensors: {}, samples })
      .finally(() => images.dispose());
  }

  private labelsOf(samples: readonly DataSample[]): number[] | undefined {
    const { numClasses } = this.generator;
    return numClasses === 0 ? undefined : samples.map((sample) => labelOf(sample, numClasses));
  }

  private adversary(): Discriminator {
    if (!this.discriminator) {
      throw new LimpidError('training needs a discriminator, and the model names none.');
    }
    return this.discriminator;
  }

  private restartAverage(): void {
    if (this.generatorEma) {
      new WeightAverage(this.generator, this.generatorEma, () => COPY).update();
    }
  }
}
