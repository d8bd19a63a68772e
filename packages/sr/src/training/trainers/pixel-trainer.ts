import type { Batch, DataPreprocessor, DataSample, Loss } from '@limpid/core/contracts';
import type { AnyModule, Module } from '@limpid/core/nn';
import {
  decayRule,
  type OptimWrapper,
  OptimWrapperDict,
  WeightAverage,
} from '@limpid/engine/optim';
import {
  type NetworkSource,
  type Preparation,
  type TrainedNetwork,
  Trainer,
  type TrainStep,
} from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import type { PerceptualLoss } from '@limpid/losses';
import { add, mean, type Random, type Tensor } from '@limpid/ops';

import type { Example } from './example.js';
import { checkFit, type Generated, type NetworkDriver, type Terms } from './network-driver.js';

export interface TrainerParts {
  readonly network: NetworkSource<AnyModule>;
  readonly driver: NetworkDriver;
  readonly preprocessor: DataPreprocessor;
  /** A config that only tests needs no loss. */
  readonly pixelLoss: Loss | undefined;
  readonly perceptualLoss: PerceptualLoss | undefined;
  /** The share of the old weights in each update of the average. With 0 none is kept. */
  readonly emaDecay: number;
  /** Keeps a `generator_ema` even so, for a hook to average into. */
  readonly hasTwin?: boolean;
  /** Whether a parameter of the network is left alone, once `iter` iterations have finished. */
  readonly isFrozen?: (name: string, iter: number) => boolean;
  /** Where the dataset does not give the pairs as they are trained on. */
  readonly pairMaker?: Module<[Batch, Random], Example>;
}

/** Trains one network to turn `img` into `gt`, comparing their pixels, their features or both. */
export class PixelTrainer extends Trainer {
  protected readonly average?: WeightAverage;
  private readonly generator: AnyModule;
  private readonly generatorEma?: AnyModule;
  private readonly pairMaker: TrainerParts['pairMaker'];
  private readonly parts: TrainerParts;

  constructor(parts: TrainerParts) {
    super();
    this.parts = parts;
    this.pairMaker = parts.pairMaker;
    this.generator = parts.network.build();

    if (parts.emaDecay > 0 || parts.hasTwin) {
      this.generatorEma = parts.network.build();
      this.restartAverage();
    }
    if (parts.emaDecay > 0) {
      this.average = new WeightAverage(
        this.generator,
        this.generatorEma,
        decayRule({ decay: parts.emaDecay }),
      );
    }
  }

  override async prepare(run: Preparation): Promise<void> {
    const { network, driver, pixelLoss, perceptualLoss } = this.parts;
    if (run.purpose === 'train') {
      await driver.loadParts?.(this.generator, run);
      if (network.pretrained) {
        await run.loadWeights(this.generator, network.pretrained, driver.architectures);
      }
      this.restartAverage();
    }
    if (run.purpose !== 'test') {
      await pixelLoss?.prepare?.();
      await perceptualLoss?.prepare({ signal: run.signal });
    }
  }

  trainStep(
    samples: readonly DataSample[],
    optim: OptimWrapper | OptimWrapperDict,
    step: TrainStep,
  ): Terms {
    if (!this.parts.pixelLoss && !this.parts.perceptualLoss) {
      throw new LimpidError('training needs a loss. Give the model a pixel_opt or pixel_loss.');
    }

    const example = this.exampleOf(samples, step);
    const wrapper = optim instanceof OptimWrapperDict ? optim.get('generator') : optim;
    const logged = this.withFrozenParts(step, () =>
      wrapper.updateParams(() =>
        withTotal(this.contentLosses(this.generate(example, samples), example)),
      ),
    );
    this.average?.update();
    return logged;
  }

  valStep(samples: readonly DataSample[]): Promise<DataSample[]> {
    const { driver, preprocessor } = this.parts;
    return driver.predict(this.generatorEma ?? this.generator, samples, preprocessor);
  }

  product(): TrainedNetwork {
    const { config } = this.parts.network;
    const { architectures } = this.parts.driver;
    const { generator: network, generatorEma: average } = this;
    const isAveragedByHook = average !== undefined && !this.average;
    return { network, average, isAveragedByHook, config, architectures };
  }

  override dispose(): void {
    super.dispose();
    this.parts.pixelLoss?.dispose?.();
    this.parts.perceptualLoss?.dispose();
  }

  protected exampleOf(samples: readonly DataSample[], { random }: TrainStep): Example {
    const batch = this.parts.preprocessor.toBatch(samples);
    return this.pairMaker?.call(batch, random) ?? this.parts.driver.exampleOf(batch);
  }

  /** Parameters are frozen only within a step, so a resumed run has no state of it to restore. */
  protected withFrozenParts<T>({ iter }: TrainStep, work: () => T): T {
    const { isFrozen } = this.parts;
    const frozen = [...(isFrozen ? this.generator.namedParameters() : [])]
      .filter(([name, { trainable }]) => trainable && isFrozen?.(name, iter))
      .map(([, parameter]) => parameter);

    frozen.forEach((parameter) => (parameter.trainable = false));
    try {
      return work();
    } finally {
      frozen.forEach((parameter) => (parameter.trainable = true));
    }
  }

  protected generate(example: Example, samples: readonly DataSample[]): Generated {
    const generated = this.parts.driver.generate(this.generator, example);
    checkFit(generated.output.shape, example.pixel.shape, samples);
    return generated;
  }

  protected contentLosses({ output, losses }: Generated, example: Example): Terms {
    const { pixelLoss, perceptualLoss } = this.parts;
    const distance = pixelLoss?.call(output, example.pixel);
    const { perceptual, style } = perceptualLoss?.call(output, example.perceptual) ?? {};
    return {
      ...(distance && { loss_pix: distance.rank === 0 ? distance : mean(distance) }),
      ...(perceptual && { loss_perceptual: perceptual }),
      ...(style && { loss_style: style }),
      ...losses,
    };
  }

  private restartAverage(): void {
    const values = this.generator.stateDict();
    this.generatorEma?.stateDict().forEach((variable, name) => {
      variable.assign(values.get(name) as Tensor);
      variable.trainable = false;
    });
  }
}

/** The sum of the terms as `loss`, and beside it the terms, if there are several. */
export function withTotal(terms: Terms): Terms & { loss: Tensor } {
  const values = Object.values(terms);
  return { loss: values.reduce((a, b) => add(a, b)), ...(values.length > 1 && terms) };
}
