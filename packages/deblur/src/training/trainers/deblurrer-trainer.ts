import { arrayOf, type DataSample, nameOf } from '@limpid/core/contracts';
import { componentConfig, ConfigError, defineComponent } from '@limpid/core/registry';
import { probability } from '@limpid/engine/data';
import type { OptimWrapper, OptimWrapperDict } from '@limpid/engine/optim';
import {
  type NetworkSource,
  networkSource,
  type Preparation,
  type TrainedNetwork,
  Trainer,
  type TrainStep,
} from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import {
  add,
  mul,
  pad,
  slice,
  sub,
  type Tensor,
  type Tensor4D,
  toChannelsFirst,
  toChannelsLast,
} from '@limpid/ops';
import { z } from 'zod';

import { deblurrerArchitectures, SpectralDeblurrer } from '../../networks/index.js';
import { CELL } from '../../networks/spectral-deblurrer/spectral-deblurrer.js';
import { WINDOW } from '../../networks/spectral-deblurrer/spectral-features.js';
import { cappedPsnrLoss, kernelCrossEntropy } from '../losses.js';
import { checkChannels, onlyOptimizer, predictEach, stackKernels, stackPairs } from './batches.js';
import { mirrorEdge } from './mirror-edge.js';

/** The rim of a window has little weight in the blend, so it is not scored. */
const RIM = 24;

const options = z.strictObject({
  network: componentConfig,
  trainRefiner: z.boolean().default(true),
  kernelWeight: z.number().nonnegative().default(1),
  enoughPsnr: z.number().positive().default(40),
  edges: probability.default(0.2),
});

type Settings = Omit<z.output<typeof options>, 'network'> & {
  readonly source: NetworkSource;
};

/** Trains a SpectralDeblurrer on single windows, so that each one shows it another blur. */
class DeblurrerTrainer extends Trainer {
  private readonly network: SpectralDeblurrer;
  private readonly settings: Settings;

  constructor(network: SpectralDeblurrer, settings: Settings) {
    super();
    this.network = network;
    this.settings = settings;
    for (const parameter of network.refiner.namedParameters().values()) {
      parameter.trainable = settings.trainRefiner;
    }
  }

  override async prepare(run: Preparation): Promise<void> {
    const { pretrained } = this.settings.source;
    if (run.purpose === 'train' && pretrained) {
      await run.loadWeights(this.network, pretrained, deblurrerArchitectures);
    }
  }

  trainStep(
    samples: readonly DataSample[],
    optim: OptimWrapper | OptimWrapperDict,
    { random }: TrainStep,
  ): Record<string, Tensor> {
    const { trainRefiner, kernelWeight, enoughPsnr, edges } = this.settings;
    samples.forEach(checkSize);
    if (trainRefiner) {
      checkChannels(samples[0], 3, 'the refiner');
    }
    const { sharp, blurry } = stackPairs(
      samples.map((sample) => (random.chance(edges) ? mirrorEdge(sample, random) : sample)),
    );
    const windows = toChannelsFirst(blurry);
    const centre = withoutRim(blurry);
    const wanted = sub(withoutRim(sharp), centre);

    return onlyOptimizer(optim).updateParams(() => {
      const { corrections, kernels } = this.network.deconvolve(windows, { border: RIM });
      const linear = toChannelsLast(corrections);
      const correction = trainRefiner ? this.network.refiner.call(centre, linear) : linear;

      const pixel = cappedPsnrLoss(correction, wanted, enoughPsnr);
      const kernel = mul(kernelCrossEntropy(kernels, stackKernels(samples)), kernelWeight);
      return { loss: add(pixel, kernel), loss_pix: pixel, loss_kernel: kernel };
    });
  }

  /** Whole images, padded as `limpid deblur` pads them. */
  valStep(samples: readonly DataSample[]): Promise<DataSample[]> {
    samples.forEach((sample) => checkChannels(sample, 3, 'the refiner'));
    return predictEach(samples, ({ blurry }) => {
      const [below, right] = [1, 2].map((axis) => (CELL - (blurry.shape[axis] % CELL)) % CELL);
      const padded = pad(blurry, [0, right, 0, below], { mode: 'reflect' });
      return slice(this.network.call(padded), [0, 0, 0, 0], blurry.shape);
    });
  }

  product(): TrainedNetwork {
    const { config } = this.settings.source;
    return { network: this.network, config, architectures: deblurrerArchitectures };
  }
}

function checkSize(sample: DataSample): void {
  const [height, width] = arrayOf(sample, 'img').shape;
  if (height !== WINDOW || width !== WINDOW) {
    throw new LimpidError(
      `a SpectralDeblurrer trains on windows of ${WINDOW}×${WINDOW}, but ${nameOf(sample)} gives ${width}×${height}. Set the dataset's size to ${WINDOW}.`,
    );
  }
}

function withoutRim(windows: Tensor4D): Tensor4D {
  const side = WINDOW - 2 * RIM;
  return slice(windows, [0, RIM, RIM, 0], [windows.shape[0], side, side, windows.shape[3]]);
}

export const deblurModel = defineComponent({
  kind: 'model',
  scope: 'limpid',
  name: 'DeblurModel',
  options,

  create({ network: config, ...settings }, context) {
    const source = networkSource(config, 'network', context);
    const network = source.build();
    if (!(network instanceof SpectralDeblurrer)) {
      network.dispose();
      throw new ConfigError(context, 'needs a SpectralDeblurrer as its network.');
    }
    return new DeblurrerTrainer(network, { source, ...settings });
  },
});
