import { layerRandom, Module } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import {
  add,
  addScaled,
  detach,
  interpolate,
  pad,
  reshape,
  type Tensor2D,
  type Tensor4D,
  tidy,
  zeros,
} from '@limpid/ops';
import { z } from 'zod';

import { type Conditions, type Generator, normalNoise } from '../generator.js';
import { type SamplingData, samplingData } from './sampling-data.js';
import { buildStages, type Stage, stageOptions } from './stage.js';

export const options = stageOptions
  .extend({
    outChannels: z.int().positive(),
    padding: z.literal(0, 'must be 0, as each stage pads its input instead').default(0),
    outActCfg: z
      .strictObject({ type: z.literal('Tanh') })
      .nullable()
      .default({ type: 'Tanh' }),
    /** Not in MMagic, which keeps it in a pickle. Training saves it with the weights. */
    sampling: samplingData.optional(),
  })
  .refine(
    ({ inChannels, outChannels }) => inChannels === outChannels,
    'in_channels and out_channels must be equal, as each stage adds to the one before',
  );

/**
 * A pyramid of small generators that has learned the patches of one image (Shaham et al., 2019). As a
 * `Generator`, its noise is that of the coarsest stage, which decides the layout.
 */
export class SinGANMultiScaleGenerator
  extends Module<[Tensor2D, Conditions?]>
  implements Generator
{
  readonly numClasses = 0;
  readonly channelOrder = 'BGR';
  readonly blocks: readonly Stage[];
  readonly channels: number;
  /** What the unpadded convolutions of a stage take from each edge. */
  private readonly border: number;
  private data: SamplingData | undefined;

  constructor(given: z.input<typeof options>) {
    super();
    const { outActCfg, sampling, ...rest } = options.parse(given);
    const lastActivation = outActCfg ? 'tanh' : undefined;
    this.blocks = buildStages({ ...rest, norm: { type: 'BN' }, lastActivation });
    this.channels = rest.outChannels;
    this.border = ((rest.kernelSize - 1) / 2) * rest.numLayers;
    if (sampling) {
      this.useSampling(sampling);
    }
  }

  get noiseSize(): number {
    const [[height, width]] = this.requireSampling().sizes;
    return height * width;
  }

  get sampling(): SamplingData | undefined {
    return this.data;
  }

  useSampling(data: SamplingData): void {
    if (data.sizes.length > this.blocks.length) {
      throw new LimpidError(
        `the sampling data has ${data.sizes.length} stages, but the generator has ${this.blocks.length}. Use the data that was saved with these weights.`,
      );
    }
    this.data = data;
  }

  /** Runs a stage for each noise. A noise sets its stage's size, and may have a single channel. */
  fromNoises(noises: readonly Tensor4D[], weights: readonly number[]): Tensor4D {
    const [count, ...coarsest] = noises[0].shape;

    return tidy(() =>
      noises.reduce(
        (coarser, noise, stage) => {
          const [, height, width] = noise.shape;
          const size = [height, width] as const;
          const image = interpolate(coarser, { size, mode: 'bicubic', alignCorners: true });
          const noisy = pad(addScaled(image, noise, weights[stage]), this.border);
          return add(image, this.blocks[stage].call(detach(noisy)));
        },
        zeros([count, coarsest[0], coarsest[1], this.channels]),
      ),
    );
  }

  protected forward(noise: Tensor2D): Tensor4D {
    const { sizes, noiseWeights } = this.requireSampling();
    const [count] = noise.shape;
    const noises = sizes.map(([height, width], stage) =>
      stage === 0
        ? reshape(noise, [count, height, width, 1])
        : normalNoise([count, height, width, this.channels], layerRandom()),
    );
    return this.fromNoises(noises, noiseWeights);
  }

  private requireSampling(): SamplingData {
    if (!this.data) {
      throw new LimpidError(
        'this SinGAN cannot sample without the sizes and noise weights of its stages. MMagic keeps them in a .pkl file beside the weights.',
      );
    }
    return this.data;
  }
}

export const sinGanGenerator = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'SinGANMultiScaleGenerator',
  options,
  create: (given) => new SinGANMultiScaleGenerator(given),
});
