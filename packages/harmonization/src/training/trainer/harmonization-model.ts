import type { DataSample, Loss } from '@limpid/core/contracts';
import type { AnyModule } from '@limpid/core/nn';
import {
  type BuildContext,
  componentConfig,
  ConfigError,
  defineComponent,
  placeWithin,
} from '@limpid/core/registry';
import { type OptimWrapper, OptimWrapperDict } from '@limpid/engine/optim';
import {
  type Preparation,
  type TrainedNetwork,
  Trainer,
  type TrainStep,
} from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import { add, div, mul, type Tensor } from '@limpid/ops';
import { z } from 'zod';

import { architectures } from '../../networks/architecture.js';
import { HINet } from '../../networks/hinet.js';
import { HAND_OVERS } from '../../networks/options.js';
import { regularizeLut } from '../losses.js';
import { thinOut, toTrainingBatch, type TrainingBatch } from './batch.js';
import { startAsCurves } from './curve-start.js';
import { predict } from './predict.js';

const HRNET = 'backbone.backbone.hrnet';

const options = z.strictObject({
  network: componentConfig.default({ type: 'HINet' }),
  /** A classifier whose matching weights HRNet starts from. */
  pretrained: z.string().nullish(),
  start: z.enum(['random', 'curves']).default('random'),
  pixelLoss: componentConfig.default({ type: 'MaskWeightedMSE' }),
  lutLoss: componentConfig.default({ type: 'MaskedMSE' }),
  lutRangeWeight: z.number().nonnegative().default(1),
  trainCfg: z.strictObject({ pixelStep: z.int().positive().default(1) }).prefault({}),
  testCfg: z.strictObject({ handOver: z.enum(HAND_OVERS).optional() }).prefault({}),
});

type Options = z.output<typeof options>;
type Terms = Record<'loss' | 'loss_pixel' | 'loss_lut' | 'loss_lut_range', Tensor>;

/** Trains HINet's MLPs and its LUT together, on whole pictures or on random step crops. */
class HarmonizationModel extends Trainer {
  private readonly network: HINet;
  private readonly options: Options;
  private readonly losses: readonly [pixel: Loss, lut: Loss];

  constructor(network: HINet, given: Options, losses: readonly [Loss, Loss]) {
    super();
    this.network = network;
    this.options = given;
    this.losses = losses;
    if (given.start === 'curves') {
      startAsCurves(network);
    }
  }

  override async prepare(run: Preparation): Promise<void> {
    const { pretrained } = this.options;
    if (run.purpose === 'train' && pretrained) {
      const hrnet = this.network.namedModules().get(HRNET)!;
      await run.loadWeights(hrnet, { checkpoint: pretrained, strict: false });
    }
    for (const loss of this.losses) {
      await loss.prepare?.();
    }
  }

  trainStep(
    samples: readonly DataSample[],
    optim: OptimWrapper | OptimWrapperDict,
    { random }: TrainStep,
  ): Terms {
    if (optim instanceof OptimWrapperDict) {
      throw new LimpidError(
        'HINet takes one optimizer. Give its parts their own rates with paramwise_cfg.',
      );
    }
    if (samples.length < 2) {
      throw new LimpidError(
        "HINet's batch norms need two pictures in a batch. Raise batch_size, or set drop_last if this is the end of an epoch.",
      );
    }

    const { pixelStep } = this.options.trainCfg;
    const whole = toTrainingBatch(samples);
    const batch = pixelStep > 1 ? thinOut(whole, pixelStep, random) : whole;
    return optim.updateParams(() => this.lossOf(batch));
  }

  async valStep(samples: readonly DataSample[]): Promise<DataSample[]> {
    const { handOver = this.network.settings.handOver } = this.options.testCfg;
    const predicted: DataSample[] = [];
    for (const sample of samples) {
      if (sample.meta.step_crop) {
        throw new LimpidError(
          'whole pictures are scored. Use ResizeComposite for RandomStepCrop here.',
        );
      }
      const [pred, lut] = await predict(this.network, sample, handOver);
      predicted.push({ arrays: { ...sample.arrays, pred, pred_lut: lut }, meta: sample.meta });
    }
    return predicted;
  }

  product(): TrainedNetwork {
    return { network: this.network, config: this.options.network, architectures };
  }

  override dispose(): void {
    this.losses.forEach((loss) => loss.dispose?.());
    super.dispose();
  }

  private lossOf(batch: TrainingBatch): Terms {
    const [pixelLoss, lutLoss] = this.losses;
    const { levels, lut, lutImage } = this.network.call(batch.input);
    const targets = levels.map((_, level) => batch.targetAt(level));

    const byLevel = levels
      .toReversed()
      .map((colours, level) => pixelLoss.call(colours, targets[level].image, targets[level].mask));
    const terms = {
      loss_pixel: div(
        byLevel.reduce((total, each) => add(total, each)),
        byLevel.length,
      ),
      loss_lut: lutLoss.call(lutImage, targets[0].image, targets[0].mask),
      loss_lut_range: mul(regularizeLut(lut), this.options.lutRangeWeight),
    };
    return { loss: add(add(terms.loss_pixel, terms.loss_lut), terms.loss_lut_range), ...terms };
  }
}

export const harmonizationModel = defineComponent({
  kind: 'model',
  scope: 'limpid',
  name: 'HarmonizationModel',
  options,

  create(given, context) {
    const pixelLoss = context.build('loss', given.pixelLoss, 'pixel_loss');
    const lutLoss = context.build('loss', given.lutLoss, 'lut_loss');
    const network = context.build('network', given.network, 'network') as AnyModule;
    try {
      if (!(network instanceof HINet)) {
        throw new ConfigError(placeWithin(context, 'network'), 'is not a HINet.');
      }
      checkFit(given, network, context);
      return new HarmonizationModel(network, given, [pixelLoss, lutLoss]);
    } catch (error) {
      network.dispose();
      throw error;
    }
  },
});

function checkFit(given: Options, { settings }: HINet, context: BuildContext): void {
  const faults: [isFault: boolean, key: string, reason: string][] = [
    [
      Boolean(given.pretrained) && !settings.hrnet,
      'pretrained',
      'is for HRNet, and the network has none.',
    ],
    [
      given.start === 'curves' && !settings.residual,
      'start',
      'is curves, which needs a network with residual: true.',
    ],
    [
      given.trainCfg.pixelStep > 1 && settings.handOver !== 'pixelwise',
      'train_cfg',
      'has a pixel_step, which needs a network with hand_over: pixelwise.',
    ],
  ];
  const fault = faults.find(([isFault]) => isFault);
  if (fault) {
    throw new ConfigError(placeWithin(context, fault[1]), fault[2]);
  }
}
