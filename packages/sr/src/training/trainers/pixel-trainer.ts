import {
  type Batch,
  type DataPreprocessor,
  type DataSample,
  type Loss,
  nameOf,
} from '@limpid/core/contracts';
import type { Module } from '@limpid/core/nn';
import {
  decayRule,
  type OptimWrapper,
  OptimWrapperDict,
  WeightAverage,
} from '@limpid/engine/optim';
import {
  type Preparation,
  type TrainedNetwork,
  Trainer,
  type TrainStep,
} from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import type { PerceptualLoss } from '@limpid/losses';
import {
  add,
  dispose,
  formatShape,
  isSameShape,
  mean,
  type Random,
  type Tensor,
  type Tensor4D,
} from '@limpid/ops';

import { type Example, pairedExample, tensorOf } from './example.js';
import type { NetworkSource } from './network-source.js';

export interface TrainerParts {
  readonly network: NetworkSource;
  readonly preprocessor: DataPreprocessor;
  /** A config that only tests needs no loss. */
  readonly pixelLoss: Loss | undefined;
  readonly perceptualLoss: PerceptualLoss | undefined;
  /** The share of the old weights in each update of the average. With 0 none is kept. */
  readonly emaDecay: number;
  /** Where the dataset does not give the pairs as they are trained on. */
  readonly pairMaker?: Module<[Batch, Random], Example>;
}

/** Scalars by the names that the log gives them. */
export type Terms = Record<string, Tensor>;

/** Trains one network to turn `img` into `gt`, comparing their pixels, their features or both. */
export class PixelTrainer extends Trainer {
  protected readonly average?: WeightAverage;
  private readonly generator: Module;
  private readonly generatorEma?: Module;
  private readonly pairMaker: TrainerParts['pairMaker'];
  private readonly parts: TrainerParts;

  constructor(parts: TrainerParts) {
    super();
    this.parts = parts;
    this.pairMaker = parts.pairMaker;
    this.generator = parts.network.build();

    if (parts.emaDecay > 0) {
      this.generatorEma = parts.network.build();
      this.restartAverage();
      this.average = new WeightAverage(
        this.generator,
        this.generatorEma,
        decayRule({ decay: parts.emaDecay }),
      );
    }
  }

  override async prepare(run: Preparation): Promise<void> {
    const { network, pixelLoss, perceptualLoss } = this.parts;
    if (run.purpose === 'train' && network.pretrained) {
      await run.loadWeights(this.generator, network.pretrained);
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
    const logged = wrapper.updateParams(() =>
      withTotal(this.contentLosses(this.generate(example, samples), example)),
    );
    this.average?.update();
    return logged;
  }

  async valStep(samples: readonly DataSample[]): Promise<DataSample[]> {
    const { preprocessor } = this.parts;
    const batch = preprocessor.toBatch(samples);
    let output: Tensor | undefined;

    try {
      output = (this.generatorEma ?? this.generator).call(tensorOf(batch, 'img'));
      if ('gt' in batch.tensors) {
        checkFit(output, batch.tensors.gt, samples);
      }
      const predictions = await preprocessor.toPixels(output, batch);
      return samples.map(({ arrays, meta }, index) => ({
        arrays: { ...arrays, pred: predictions[index] },
        meta,
      }));
    } finally {
      dispose(batch.tensors, output);
    }
  }

  product(): TrainedNetwork {
    const { config } = this.parts.network;
    return { network: this.generator, average: this.generatorEma, config };
  }

  override dispose(): void {
    super.dispose();
    this.parts.pixelLoss?.dispose?.();
    this.parts.perceptualLoss?.dispose();
  }

  protected exampleOf(samples: readonly DataSample[], { random }: TrainStep): Example {
    const batch = this.parts.preprocessor.toBatch(samples);
    return this.pairMaker?.call(batch, random) ?? pairedExample(batch);
  }

  protected generate({ input, pixel }: Example, samples: readonly DataSample[]): Tensor4D {
    const output = this.generator.call(input);
    checkFit(output, pixel, samples);
    return output;
  }

  protected contentLosses(output: Tensor4D, example: Example): Terms {
    const { pixelLoss, perceptualLoss } = this.parts;
    const distance = pixelLoss?.call(output, example.pixel);
    const { perceptual, style } = perceptualLoss?.call(output, example.perceptual) ?? {};
    return {
      ...(distance && { loss_pix: distance.rank === 0 ? distance : mean(distance) }),
      ...(perceptual && { loss_perceptual: perceptual }),
      ...(style && { loss_style: style }),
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

function checkFit(output: Tensor, target: Tensor, [sample]: readonly DataSample[]): void {
  if (!isSameShape(output.shape, target.shape)) {
    throw new LimpidError(
      `the network gives ${formatShape(output.shape)} for ${nameOf(sample)}, but the ground truth is ${formatShape(target.shape)}. Give the network and the dataset the same scale and channels.`,
    );
  }
}
