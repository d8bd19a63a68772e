import { arrayOf, type DataSample, type Loss, nameOf } from '@limpid/core/contracts';
import { cropToMultiple } from '@limpid/core/pixels';
import { componentConfig, ConfigError, defineComponent } from '@limpid/core/registry';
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
import { add, mul, type Random, tensor, type Tensor, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import {
  CompactKernelWizard,
  type KernelCode,
  KernelSpace,
  KernelWizard,
  kernelSpaceArchitectures,
} from '../../networks/index.js';
import { kernelCrossEntropy, klTerm } from '../losses.js';
import { checkChannels, onlyOptimizer, predictEach, stackKernels, stackPairs } from './batches.js';

const options = z.strictObject({
  network: componentConfig,
  pixelLoss: componentConfig.default({
    type: 'mmagic.CharbonnierLoss',
    eps: 1e-6,
    reduction: 'sum',
  }),
  klWeight: z.number().nonnegative().default(0),
  kernelWeight: z.number().nonnegative().default(0),
});

type Weights = Pick<z.output<typeof options>, 'klWeight' | 'kernelWeight'>;

/** Trains a kernel space to blur each sharp image into its partner, through the code of the pair. */
class KernelSpaceTrainer extends Trainer {
  private readonly network: KernelSpace;
  private readonly parts: Weights & { source: NetworkSource<KernelSpace>; pixelLoss: Loss };

  constructor(network: KernelSpace, parts: KernelSpaceTrainer['parts']) {
    super();
    this.network = network;
    this.parts = parts;
  }

  override async prepare(run: Preparation): Promise<void> {
    const { source, pixelLoss } = this.parts;
    if (run.purpose === 'train' && source.pretrained) {
      await run.loadWeights(this.network, source.pretrained, kernelSpaceArchitectures);
    }
    if (run.purpose !== 'test') {
      await pixelLoss.prepare?.();
    }
  }

  trainStep(
    samples: readonly DataSample[],
    optim: OptimWrapper | OptimWrapperDict,
    { random }: TrainStep,
  ): Record<string, Tensor> {
    const { network } = this;
    const { pixelLoss, klWeight, kernelWeight } = this.parts;
    this.checkShape(samples[0]);
    const { sharp, blurry } = stackPairs(samples);

    return onlyOptimizer(optim).updateParams(() => {
      const extracted = network.call(sharp, blurry);
      const code = network.useVae ? drawCode(extracted, random) : extracted.mean;
      const terms: Record<string, Tensor> = {
        loss_pix: pixelLoss.call(network.adaptKernel(sharp, code), blurry),
      };
      if (klWeight > 0) {
        terms.loss_kl = mul(klTerm(extracted.mean, extracted.sigma), klWeight);
      }
      if (kernelWeight > 0 && network instanceof CompactKernelWizard) {
        const entropy = kernelCrossEntropy(network.kernelsOf(code), stackKernels(samples));
        terms.loss_kernel = mul(entropy, kernelWeight);
      }
      return { loss: Object.values(terms).reduce((a, b) => add(a, b)), ...terms };
    });
  }

  /** The result should match the blurry image, so the two images change places for the metrics. */
  async valStep(samples: readonly DataSample[]): Promise<DataSample[]> {
    const { network } = this;
    const fitted = samples.map((sample) => {
      this.checkShape(sample, { isCropped: true });
      const [img, gt] = ['img', 'gt'].map((key) =>
        cropToMultiple(arrayOf(sample, key), network.sizeMultiple),
      );
      return { arrays: { img, gt }, meta: sample.meta };
    });

    const predicted = await predictEach(fitted, ({ sharp, blurry }) =>
      network.adaptKernel(sharp, network.call(sharp, blurry).mean),
    );
    return predicted.map(({ arrays: { img, gt, pred }, meta }) => ({
      arrays: { img: gt, gt: img, pred },
      meta,
    }));
  }

  product(): TrainedNetwork {
    const { config } = this.parts.source;
    return { network: this.network, config, architectures: kernelSpaceArchitectures };
  }

  override dispose(): void {
    super.dispose();
    this.parts.pixelLoss.dispose?.();
  }

  private checkShape(sample: DataSample, { isCropped = false } = {}): void {
    if (this.network instanceof KernelWizard) {
      checkChannels(sample, this.network.channels, 'the network');
    }
    const { sizeMultiple, smallestPair } = this.network;
    const [height, width] = arrayOf(sample, 'img').shape;
    const least = Math.ceil(smallestPair / sizeMultiple) * sizeMultiple;
    if ([height, width].some((side) => side < least || (!isCropped && side % sizeMultiple !== 0))) {
      throw new LimpidError(
        `the network needs pairs whose sides are multiples of ${sizeMultiple}, from ${least} up, but ${nameOf(sample)} gives ${width}×${height}. Set the dataset's size to ${least}.`,
      );
    }
  }
}

function drawCode({ mean, sigma }: KernelCode, random: Random): Tensor4D {
  const noise = Float32Array.from({ length: mean.size }, () => random.normal());
  return add(mean, mul(sigma, tensor(noise, mean.shape)));
}

export const kernelSpaceModel = defineComponent({
  kind: 'model',
  scope: 'limpid',
  name: 'KernelSpaceModel',
  options,

  create({ network: config, pixelLoss: lossConfig, ...weights }, context) {
    const source = networkSource<KernelSpace>(config, 'network', context);
    const pixelLoss = context.build('loss', lossConfig, 'pixel_loss');
    const network = source.build();
    const fault = faultOf(network, weights);
    if (fault) {
      network.dispose();
      throw new ConfigError(context, fault);
    }
    return new KernelSpaceTrainer(network, { source, pixelLoss, ...weights });
  },
});

function faultOf(network: unknown, { klWeight, kernelWeight }: Weights): string | undefined {
  if (!(network instanceof KernelSpace)) {
    return 'needs a kernel space as its network: KernelWizard or CompactKernelWizard.';
  }
  if (klWeight > 0 && !network.useVae) {
    return 'has a kl_weight, but its network has no VAE. Set use_vae, or remove the weight.';
  }
  if (kernelWeight > 0 && !(network instanceof CompactKernelWizard)) {
    return 'has a kernel_weight, but only a CompactKernelWizard has explicit kernels to compare.';
  }
  return undefined;
}
