/** PyTorch's norms on channels-last input. Each divides by `sqrt(biased variance + epsilon)`. */
import { withoutGradients } from '../autograd/differentiate.js';
import { needsGradient } from '../autograd/tape.js';
import { add, addScaled, div, lerp, mul, neg } from '../primitives/arithmetic.js';
import { fusedInstanceNorm, fusedLayerNorm } from '../primitives/fused-norms.js';
import { reshape } from '../primitives/layout.js';
import { sqrt } from '../primitives/math.js';
import { mean } from '../primitives/reduce.js';
import { formatShape, isSameShape, type Shape } from '../shape.js';
import { ones, type Tensor, tidy, type Variable, zeros } from '../tensor.js';
import { type Moments, momentsOf } from './moments.js';

export interface NormOptions {
  weight?: Tensor;
  bias?: Tensor;
  epsilon?: number;
}

export interface RunningStatistics {
  mean: Variable;
  /** Unbiased. */
  variance: Variable;
  /** The weight of each new value. */
  momentum: number;
}

export interface TrackedNormOptions extends NormOptions {
  /** Updated in training, and used in place of the input's own statistics outside it. */
  running?: RunningStatistics;
  training?: boolean;
}

const EPSILON = 1e-5;

/** Normalises each channel over the whole batch (Ioffe and Szegedy, 2015). */
export function batchNorm<T extends Tensor>(x: T, options: TrackedNormOptions = {}): T {
  return normaliseChannels(x, [...x.shape.keys()].slice(0, -1), options) as T;
}

/** Normalises each channel of each image (Ulyanov et al., 2016). */
export function instanceNorm<T extends Tensor>(x: T, options: TrackedNormOptions = {}): T {
  return normaliseChannels(x, [...x.shape.keys()].slice(1, -1), options) as T;
}

/** Normalises each of `groups` runs of channels in each image (Wu and He, 2018). */
export function groupNorm<T extends Tensor>(x: T, groups: number, options: NormOptions = {}): T {
  const channels = x.shape[x.rank - 1];
  if (channels % groups !== 0) {
    throw new RangeError(`groupNorm: ${channels} channels do not divide into ${groups} groups`);
  }
  checkFit(x, [channels], [options.weight, options.bias]);

  return tidy(() => {
    const grouped = [groups, channels / groups];
    const [weight, bias] = [options.weight, options.bias].map((p) => p && reshape(p, grouped));
    const { centred, variance } = momentsOf(reshape(x, [x.shape[0], -1, ...grouped]), [1, 3]);
    const y = scaleAndShift(centred, gainOf(variance, { ...options, weight }), bias);
    return reshape(y, x.shape) as T;
  });
}

/** Normalises over the last axes, which must have the given shape (Ba et al., 2016). */
export function layerNorm<T extends Tensor>(x: T, shape: Shape, options: NormOptions = {}): T {
  const { weight, bias, epsilon = EPSILON } = options;
  checkFit(x, shape, [weight, bias]);
  if (weight && bias && ![x, weight, bias].some(needsGradient)) {
    return fusedLayerNorm(x, weight, bias, epsilon) as T;
  }

  return tidy(() => {
    const { centred, variance } = momentsOf(x, [...x.shape.keys()].slice(-shape.length));
    const gain = gainOf(variance, { epsilon });
    return (
      weight ? scaleAndShift(mul(centred, gain), weight, bias) : scaleAndShift(centred, gain, bias)
    ) as T;
  });
}

function normaliseChannels(x: Tensor, axes: number[], options: TrackedNormOptions): Tensor {
  const { weight, bias, running, training = false } = options;
  const channels = x.shape.slice(-1);
  checkFit(x, channels, [weight, bias, running?.mean, running?.variance]);

  return tidy(() => {
    if (running && !training) {
      const gain = gainOf(running.variance, options);
      return addScaled(scaleAndShift(neg(running.mean), gain, bias), x, gain);
    }

    const count = axes.reduce((size, axis) => size * x.shape[axis], 1);
    if (count < 2) {
      throw new RangeError(
        `cannot normalise ${formatShape(x.shape)}: each channel needs more than one value`,
      );
    }
    const isByImage = !axes.includes(0);
    if (isByImage && !running && ![x, weight, bias].some((each) => each && needsGradient(each))) {
      const { epsilon = EPSILON } = options;
      return fusedInstanceNorm(x, weight ?? ones(channels), bias ?? zeros(channels), epsilon);
    }

    const moments = momentsOf(x, axes);
    if (running) {
      withoutGradients(() => track(running, moments, count));
    }
    return scaleAndShift(moments.centred, gainOf(moments.variance, options), bias);
  });
}

function track(running: RunningStatistics, { centre, variance }: Moments, count: number): void {
  const blend = (target: Variable, byImage: Tensor): void => {
    const value = mean(reshape(byImage, [-1, target.size]), 0);
    target.assign(lerp<Tensor>(target, value, running.momentum));
  };
  blend(running.mean, centre);
  blend(running.variance, mul(variance, count / (count - 1)));
}

function gainOf(variance: Tensor, { weight, epsilon = EPSILON }: NormOptions): Tensor {
  const deviation = sqrt(add(variance, epsilon));
  return weight ? div(weight, deviation) : div(1, deviation);
}

function scaleAndShift(x: Tensor, gain: Tensor, bias: Tensor | undefined): Tensor {
  return bias ? addScaled(bias, x, gain) : mul(x, gain);
}

/** Broadcasting would let a parameter of the wrong size through. */
function checkFit(x: Tensor, shape: Shape, parameters: readonly (Tensor | undefined)[]): void {
  const ending = x.shape.slice(-shape.length);
  const misfit = [shape, ...parameters.map((parameter) => parameter?.shape)].find(
    (given) => given && !isSameShape(given, ending),
  );
  if (misfit) {
    throw new RangeError(
      `a norm over ${formatShape(misfit)} cannot take an input of ${formatShape(x.shape)}`,
    );
  }
}
