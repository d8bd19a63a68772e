import { arrayOf, type DataSample, type PixelArray } from '@limpid/core/contracts';
import { type ComponentConfig, parseOptions } from '@limpid/core/registry';
import type { OptimWrapper, OptimWrapperDict } from '@limpid/engine/optim';
import type { Preparation, SampleRequest, TrainedNetwork, TrainStep } from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import type { StoredTensor } from '@limpid/fileio/checkpoint';
import { buffer } from '@limpid/core/nn';
import { AuxiliaryLoss } from '@limpid/losses';
import {
  interpolate,
  isTensor,
  mean,
  mul,
  Random,
  scalar,
  square,
  sub,
  type Tensor,
  tensor,
  type Tensor4D,
} from '@limpid/ops';

import type { Growth } from '../../networks/generator.js';
import { SinGANMultiScaleDiscriminator } from '../../networks/singan/discriminator.js';
import { SinGANMultiScaleGenerator } from '../../networks/singan/generator.js';
import {
  readSamplingData,
  type SamplingData,
  samplingData,
} from '../../networks/singan/sampling-data.js';
import { BaseGAN, type GanParts } from '../trainers/base-gan.js';
import { levelKey } from './dataset.js';
import type { StageSchedule } from './schedule.js';

const RECONSTRUCTION_WEIGHT = 10;
/** A float32 buffer holds every whole number up to this. */
const LARGEST_SEED = 2 ** 24;

export interface SinGanSettings {
  readonly schedule: StageSchedule;
  /** A new stage's noise is this times the error that the stages before it leave. */
  readonly noiseWeightInit: number;
  /** The pickle of sampling data, for weights that do not hold their own. */
  readonly testPklData: string | undefined;
}

/**
 * Learns one image from coarse to fine (Shaham et al., 2019). Each stage is a WGAN-GP on patches, which
 * must also make the image itself from one fixed noise. The stages before it are frozen.
 */
export class SinGAN extends BaseGAN {
  // These three are what PickleDataHook saves, in MMagic's names and layouts.
  noiseWeights: readonly number[] = [];
  fixedNoises: readonly StoredTensor[] = [];
  currStage = -1;

  private readonly fixedNoiseSeed = buffer(() => scalar(0));
  private readonly settings: SinGanSettings;
  private isTested = false;

  constructor(parts: GanParts, settings: SinGanSettings) {
    const reconstruction = new AuxiliaryLoss(
      { lossName: 'loss_mse' },
      {
        compute: (args) =>
          mul(this.errorOf(args.get('real_imgs', 'images', isImages)), RECONSTRUCTION_WEIGHT),
      },
    );
    const generator = { ...parts.objectives.generator, auxiliary: [reconstruction] };
    super({ ...parts, objectives: { ...parts.objectives, generator } });
    this.settings = settings;

    const { discriminator } = this;
    const hasCritics = !discriminator || discriminator instanceof SinGANMultiScaleDiscriminator;
    if (!(this.generator instanceof SinGANMultiScaleGenerator) || !hasCritics) {
      throw new LimpidError(
        'SinGAN needs a SinGANMultiScaleGenerator and a SinGANMultiScaleDiscriminator.',
      );
    }
  }

  override async prepare(run: Preparation): Promise<void> {
    await super.prepare(run);
    this.isTested = run.purpose === 'test';
    const { testPklData } = this.settings;
    if (testPklData !== undefined && this.isTested) {
      this.useSampling(await readSamplingData(testPklData));
    }
  }

  override inherit({ sampling }: ComponentConfig, source: string): void {
    if (sampling !== undefined && !this.pyramid.sampling) {
      this.useSampling(parseOptions(samplingData, sampling, { source, path: 'sampling' }));
    }
  }

  override trainStep(
    samples: readonly DataSample[],
    optim: OptimWrapper | OptimWrapperDict,
    step: TrainStep,
  ): Record<string, Tensor | number> {
    const { schedule } = this.settings;
    const stage = schedule.stageAt(step.iter);
    this.checkRun(samples[0], optim, step);
    if (schedule.beginsStage(step.iter)) {
      this.beginStage(stage, samples, step.random);
    } else if (stage !== this.currStage) {
      throw new LimpidError(
        `the checkpoint is in stage ${this.currStage}, but this config has iteration ${step.iter + 1} in stage ${stage}. Resume with the iters_per_scale and discriminator_steps that saved it.`,
      );
    }

    for (const [index, block] of this.pyramid.blocks.entries()) {
      block.namedParameters().forEach((parameter) => (parameter.trainable = index === stage));
    }
    const logged = super.trainStep(samples, optim, step);

    const change = schedule.rateAt(step.iter + 1) / schedule.rateAt(step.iter);
    optim.wrappers().forEach(({ groups }) => groups.forEach((group) => (group.lr *= change)));
    return { ...logged, curr_stage: stage };
  }

  /** Until its first step it has not seen its image, and so has no size to draw at. */
  override sample(request: SampleRequest): Promise<PixelArray[]> {
    const isUnborn = !this.pyramid.sampling && !this.isTested;
    return isUnborn ? Promise.resolve([]) : super.sample(request);
  }

  override product(): TrainedNetwork {
    const product = super.product();
    const { sampling } = this.pyramid;
    const stated = sampling && { sizes: sampling.sizes, noise_weights: sampling.noiseWeights };
    return { ...product, config: { ...product.config, ...(stated && { sampling: stated }) } };
  }

  protected override growthInTraining(): Growth {
    return { scale: this.currStage, transitionWeight: 1 };
  }

  protected override realImages(samples: readonly DataSample[], stage = this.currStage): Tensor4D {
    const key = levelKey(stage);
    return super.realImages(
      samples.map((each) => ({ ...each, arrays: { gt: arrayOf(each, key) } })),
    );
  }

  private get pyramid(): SinGANMultiScaleGenerator {
    return this.generator as SinGANMultiScaleGenerator;
  }

  private get critics(): SinGANMultiScaleDiscriminator {
    return this.discriminator as SinGANMultiScaleDiscriminator;
  }

  /** The generator, and its moving average if there is one. */
  private get twins(): SinGANMultiScaleGenerator[] {
    return [...new Set([this.pyramid, this.generatorOf() as SinGANMultiScaleGenerator])];
  }

  /** What would otherwise end the run at a later stage, hours from now. */
  private checkRun(
    sample: DataSample,
    optim: OptimWrapper | OptimWrapperDict,
    { maxIters }: TrainStep,
  ): void {
    const stages = Math.min(this.pyramid.blocks.length, this.critics.blocks.length);
    const { stageLength } = this.settings.schedule;
    const levels = Object.keys(sample.arrays).filter((key) => key.startsWith(levelKey(''))).length;
    if (levels !== stages) {
      throw new LimpidError(
        `num_scales is ${stages - 1}, which takes ${stages} sizes of the image, but the dataset makes ${levels}. Set the dataset's num_scales to ${stages - 1}, or the model's to ${levels - 1}.`,
      );
    }
    if (maxIters > stages * stageLength) {
      throw new LimpidError(
        `${stages} stages of ${stageLength} iterations end at ${stages * stageLength}. Set max_iters to that, not to ${maxIters}.`,
      );
    }

    const [height, width] = arrayOf(sample, levelKey(0)).shape;
    if (Math.min(height, width) < this.critics.patchSide) {
      throw new LimpidError(
        `the discriminator judges patches of ${this.critics.patchSide} pixels, but the coarsest image is ${width}×${height}. Raise min_size.`,
      );
    }
    if ([...optim.wrappers().values()].some(({ accumulativeCounts }) => accumulativeCounts > 1)) {
      throw new LimpidError('SinGAN has one image to learn from. Remove accumulative_counts.');
    }
  }

  private beginStage(stage: number, samples: readonly DataSample[], random: Random): void {
    const real = this.realImages(samples, stage);
    const size: [number, number] = [real.shape[1], real.shape[2]];
    if (stage === 0) {
      this.fixedNoiseSeed.assign(scalar(random.integer(0, LARGEST_SEED)));
      this.useSampling({ sizes: [size], noiseWeights: [1] });
      return;
    }

    const { sizes, noiseWeights } = this.pyramid.sampling!;
    const weight = this.settings.noiseWeightInit * Math.sqrt(this.errorOf(real).dataSync()[0]);
    this.useSampling({ sizes: [...sizes, size], noiseWeights: [...noiseWeights, weight] });
    for (const { blocks } of [...this.twins, this.critics]) {
      blocks[stage].startFrom(blocks[stage - 1]);
    }
  }

  /** How far the image from the fixed noise is from `real`, once it has that size. */
  private errorOf(real: Tensor4D): Tensor {
    const noises = this.fixedNoises.map(({ shape: [, channels, height, width], data }) =>
      tensor(data as Float32Array, [1, height, width, channels]),
    );
    const made = this.pyramid.fromNoises(noises, this.noiseWeights);
    return mean(square(sub(interpolate(made, { size: [real.shape[1], real.shape[2]] }), real)));
  }

  /** Only the coarsest of the fixed noises is not zero. */
  private useSampling(data: SamplingData): void {
    this.twins.forEach((twin) => twin.useSampling(data));
    this.noiseWeights = data.noiseWeights;
    this.currStage = data.sizes.length - 1;

    const random = new Random(this.fixedNoiseSeed.dataSync()[0], 'fixed noise');
    this.fixedNoises = data.sizes.map(([height, width], stage) => {
      const channels = stage === 0 ? 1 : this.pyramid.channels;
      const zeros = new Float32Array(channels * height * width);
      const values = stage === 0 ? zeros.map(() => random.normal()) : zeros;
      return { dtype: 'float32', shape: [1, channels, height, width], data: values };
    });
  }
}

function isImages(value: unknown): value is Tensor4D {
  return isTensor(value) && value.rank === 4;
}
