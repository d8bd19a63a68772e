import {
  add,
  batchNorm,
  groupNorm,
  instanceNorm,
  layerNorm,
  type NormOptions,
  ones,
  scalar,
  type Shape,
  type Tensor,
  type Tensor4D,
  type TrackedNormOptions,
  type Variable,
  zeros,
} from '@limpid/ops';

import { constant, parameter } from './initialisers.js';
import { buffer, Module } from './module.js';

export interface NormLayerOptions {
  epsilon?: number;
  /** Whether to learn a scale and a shift. */
  affine?: boolean;
}

export interface TrackedNormLayerOptions extends NormLayerOptions {
  /** Keeps running statistics in training, and uses them outside it. */
  trackRunningStats?: boolean;
  /** The weight of each new batch in the running statistics. */
  momentum?: number;
}

/** Any normalisation layer. Optimizers can treat the parameters of these apart from the others. */
export abstract class Norm<T extends Tensor = Tensor4D> extends Module<[T], T> {
  readonly weight: Variable | undefined;
  readonly bias: Variable | undefined;
  private readonly epsilon: number | undefined;

  constructor(shape: Shape, { epsilon, affine = true }: NormLayerOptions) {
    super();
    this.weight = affine ? parameter(shape, constant(1)) : undefined;
    this.bias = affine ? parameter(shape, constant(0)) : undefined;
    this.epsilon = epsilon;
  }

  protected get options(): NormOptions {
    return { weight: this.weight, bias: this.bias, epsilon: this.epsilon };
  }
}

abstract class TrackedNorm extends Norm {
  readonly runningMean: Variable | undefined;
  readonly runningVar: Variable | undefined;
  readonly numBatchesTracked: Variable | undefined;
  private readonly momentum: number;

  constructor(channels: number, options: TrackedNormLayerOptions) {
    super([channels], options);
    const { trackRunningStats = true, momentum = 0.1 } = options;
    this.momentum = momentum;
    if (trackRunningStats) {
      this.runningMean = buffer(() => zeros([channels]));
      this.runningVar = buffer(() => ones([channels]));
      this.numBatchesTracked = buffer(() => scalar(0));
    }
  }

  protected override get options(): TrackedNormOptions {
    const { runningMean: mean, runningVar: variance, momentum, training } = this;
    return {
      ...super.options,
      training,
      running: mean && variance && { mean, variance, momentum },
    };
  }
}

export class BatchNorm2d extends TrackedNorm {
  constructor(channels: number, options: TrackedNormLayerOptions = {}) {
    super(channels, options);
  }

  protected forward(x: Tensor4D): Tensor4D {
    const y = batchNorm(x, this.options);
    if (this.training) {
      this.numBatchesTracked?.assign(add<Tensor>(this.numBatchesTracked, 1));
    }
    return y;
  }
}

/** As in PyTorch, it has no parameters and no statistics unless asked, and counts no batches. */
export class InstanceNorm2d extends TrackedNorm {
  constructor(channels: number, options: TrackedNormLayerOptions = {}) {
    const { affine = false, trackRunningStats = false } = options;
    super(channels, { ...options, affine, trackRunningStats });
  }

  protected forward(x: Tensor4D): Tensor4D {
    return instanceNorm(x, this.options);
  }
}

export class GroupNorm extends Norm {
  private readonly groups: number;

  constructor(groups: number, channels: number, options: NormLayerOptions = {}) {
    if (channels % groups !== 0) {
      throw new RangeError(`${channels} channels do not divide into ${groups} groups`);
    }
    super([channels], options);
    this.groups = groups;
  }

  protected forward(x: Tensor4D): Tensor4D {
    return groupNorm(x, this.groups, this.options);
  }
}

/** Normalises the last axes of its input, which for an image are the channels. */
export class LayerNorm<T extends Tensor = Tensor4D> extends Norm<T> {
  private readonly shape: Shape;

  constructor(size: number | Shape, options: NormLayerOptions = {}) {
    const shape = [size].flat();
    super(shape, options);
    this.shape = shape;
  }

  protected forward(x: T): T {
    return layerNorm(x, this.shape, this.options);
  }
}
