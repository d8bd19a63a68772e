import {
  type Batch,
  type DataPreprocessor,
  type DataSample,
  type Loss,
  nameOf,
} from '@limpid/core/contracts';
import type { Module } from '@limpid/core/nn';
import {
  type BuildContext,
  type ComponentConfig,
  componentConfig,
  defineComponent,
  placeWithin,
} from '@limpid/core/registry';
import {
  decayRule,
  type OptimWrapper,
  OptimWrapperDict,
  WeightAverage,
} from '@limpid/engine/optim';
import { type TrainedNetwork, Trainer } from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import { dispose, formatShape, isSameShape, mean, type Tensor, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

/** Pixels from 0 to 1, which is what `limpid upscale` gives a network. */
const UNIT_RANGE = { type: 'mmagic.DataPreprocessor', mean: 0, std: 255 };

interface Parts {
  readonly buildNetwork: () => Module;
  readonly config: ComponentConfig;
  readonly preprocessor: DataPreprocessor;
  /** A config that only tests needs none. */
  readonly loss: Loss | undefined;
  /** The share of the old weights in each update of the average. With 0 none is kept. */
  readonly emaDecay: number;
}

/** Trains one network to turn `img` into `gt` under a pixel loss. */
class PixelTrainer extends Trainer {
  private readonly generator: Module;
  private readonly generatorEma?: Module;
  private readonly average?: WeightAverage;
  private readonly parts: Parts;

  constructor(parts: Parts) {
    super();
    this.parts = parts;
    this.generator = parts.buildNetwork();

    if (parts.emaDecay > 0) {
      this.generatorEma = frozenCopy(this.generator, parts.buildNetwork());
      this.average = new WeightAverage(
        this.generator,
        this.generatorEma,
        decayRule({ decay: parts.emaDecay }),
      );
    }
  }

  trainStep(
    samples: readonly DataSample[],
    optim: OptimWrapper | OptimWrapperDict,
  ): Record<string, Tensor> {
    const { loss, preprocessor } = this.parts;
    if (!loss) {
      throw new LimpidError('training needs a loss. Give the model a pixel_opt or pixel_loss.');
    }

    const batch = preprocessor.toBatch(samples);
    const target = tensorOf(batch, 'gt');
    const wrapper = optim instanceof OptimWrapperDict ? optim.get('generator') : optim;

    const logged = wrapper.updateParams(() => {
      const distance = loss.call(predict(this.generator, batch), target);
      return { loss: distance.rank === 0 ? distance : mean(distance) };
    });
    this.average?.update();
    return logged;
  }

  async valStep(samples: readonly DataSample[]): Promise<DataSample[]> {
    const { preprocessor } = this.parts;
    const batch = preprocessor.toBatch(samples);
    let output: Tensor | undefined;

    try {
      output = predict(this.generatorEma ?? this.generator, batch);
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
    return { network: this.generator, average: this.generatorEma, config: this.parts.config };
  }
}

export const srModel = defineComponent({
  kind: 'model',
  scope: 'basicsr',
  name: 'SRModel',
  options: z.strictObject({
    networkG: componentConfig,
    pixelOpt: componentConfig.optional(),
    emaDecay: z.number().min(0).lt(1).default(0),
  }),

  create: ({ networkG, pixelOpt, emaDecay }, context) =>
    new PixelTrainer({
      ...networkParts(networkG, 'network_g', context),
      preprocessor: context.build('data_preprocessor', UNIT_RANGE),
      loss: pixelOpt && context.build('loss', pixelOpt, 'pixel_opt'),
      emaDecay,
    }),
});

export const baseEditModel = defineComponent({
  kind: 'model',
  scope: 'mmagic',
  name: 'BaseEditModel',
  options: z.strictObject({
    generator: componentConfig,
    pixelLoss: componentConfig.optional(),
    dataPreprocessor: componentConfig.default(UNIT_RANGE),
    // MMagic's configs carry these from its first version, and its model never reads them.
    trainCfg: z.record(z.string(), z.unknown()).optional(),
    testCfg: z.record(z.string(), z.unknown()).optional(),
  }),

  create: ({ generator, pixelLoss, dataPreprocessor }, context) =>
    new PixelTrainer({
      ...networkParts(generator, 'generator', context),
      preprocessor: context.build('data_preprocessor', dataPreprocessor, 'data_preprocessor'),
      loss: pixelLoss && context.build('loss', pixelLoss, 'pixel_loss'),
      emaDecay: 0,
    }),
});

/** Saved weights name their network with its scope, as they outlive the config's `default_scope`. */
function networkParts(
  given: ComponentConfig,
  key: string,
  context: BuildContext,
): Pick<Parts, 'buildNetwork' | 'config'> {
  const { component } = context.registry.resolve('network', given, placeWithin(context, key));
  return {
    buildNetwork: () => context.build('network', given, key) as Module,
    config: { ...given, type: `${component.scope}.${component.name}` },
  };
}

function frozenCopy(source: Module, twin: Module): Module {
  const values = source.stateDict();
  for (const [name, variable] of twin.stateDict()) {
    variable.assign(values.get(name) as Tensor);
    variable.trainable = false;
  }
  return twin;
}

function tensorOf({ tensors, samples }: Batch, key: string): Tensor4D {
  if (!(key in tensors)) {
    throw new LimpidError(
      `the model needs "${key}", which the dataset did not give for ${nameOf(samples[0])}`,
    );
  }
  return tensors[key] as Tensor4D;
}

function predict(network: Module, batch: Batch): Tensor4D {
  const output = network.call(tensorOf(batch, 'img'));
  const target = batch.tensors.gt as Tensor | undefined;

  if (target && !isSameShape(output.shape, target.shape)) {
    output.dispose();
    throw new LimpidError(
      `the network gives ${formatShape(output.shape)} for ${nameOf(batch.samples[0])}, but the ground truth is ${formatShape(target.shape)}. Give the network and the dataset the same scale and channels.`,
    );
  }
  return output;
}
