// The optimizers of torch.optim, with its defaults and its order of operations.
import { type Component, defineComponent } from '@limpid/core/registry';
import {
  abs,
  adamUpdate,
  add,
  addScaled,
  div,
  lerp,
  maximum,
  mul,
  sqrt,
  square,
  sub,
  type Tensor,
  zeros,
} from '@limpid/ops';
import { z } from 'zod';

import type { Optimizer } from './optimizer.js';

const rate = z.number().nonnegative();
const beta = z.number().nonnegative().lt(1);

const shared = z.strictObject({
  weightDecay: rate.default(0),
  // These choose among PyTorch's kernels, which all compute the same update.
  foreach: z.boolean().optional(),
  fused: z.boolean().optional(),
});

const adamLike = shared.extend({
  betas: z.tuple([beta, beta]).default([0.9, 0.999]),
  eps: rate.default(1e-8),
});

const adamOptions = adamLike.extend({
  lr: rate.default(1e-3),
  amsgrad: z.boolean().default(false),
});

const sgd = defineOptimizer(
  'SGD',
  shared
    .extend({
      lr: rate.default(1e-3),
      momentum: rate.default(0),
      dampening: z.number().default(0),
      nesterov: z.boolean().default(false),
    })
    .refine(
      ({ nesterov, momentum, dampening }) => !nesterov || (momentum > 0 && dampening === 0),
      'nesterov needs a momentum above 0 and no dampening.',
    ),
  ({ dampening, nesterov }) =>
    (slots, raw, { lr, weightDecay, momentum = 0 }) => {
      const gradient = withDecay(raw, slots.parameter, weightDecay);
      if (momentum === 0) {
        return { parameter: addScaled(slots.parameter, gradient, -lr) };
      }

      const velocity = slots.velocity
        ? addScaled(mul(slots.velocity, momentum), gradient, 1 - dampening)
        : gradient;
      const direction = nesterov ? addScaled(gradient, velocity, momentum) : velocity;
      return { parameter: addScaled(slots.parameter, direction, -lr), velocity };
    },
);

/** Kingma and Ba, 2015. */
const adam = defineOptimizer('Adam', adamOptions, (options) => {
  const update = adamRule(options);
  return (slots, gradient, step) =>
    update(slots, withDecay(gradient, slots.parameter, step.weightDecay), step);
});

/** Adam with the decay applied to the parameter and kept out of the moments (Loshchilov, 2019). */
const adamW = defineOptimizer(
  'AdamW',
  adamOptions.extend({ weightDecay: rate.default(0.01) }),
  (options) => {
    const update = adamRule(options);
    return (slots, gradient, step) =>
      update(
        { ...slots, parameter: mul(slots.parameter, 1 - step.lr * step.weightDecay) },
        gradient,
        step,
      );
  },
);

const adamax = defineOptimizer(
  'Adamax',
  adamLike.extend({ lr: rate.default(2e-3) }),
  ({ betas: [, beta2], eps }) =>
    (slots, raw, { lr, weightDecay, momentum: beta1 = 0, count }) => {
      const gradient = withDecay(raw, slots.parameter, weightDecay);
      const mean = runningMean(slots.mean, gradient, beta1);
      const size = add(abs(gradient), eps);
      const peak = slots.peak ? maximum(mul(slots.peak, beta2), size) : size;
      return {
        parameter: addScaled(slots.parameter, div(mean, peak), -lr / (1 - beta1 ** count)),
        mean,
        peak,
      };
    },
);

const rmsprop = defineOptimizer(
  'RMSprop',
  shared.extend({
    lr: rate.default(1e-2),
    alpha: rate.default(0.99),
    eps: rate.default(1e-8),
    momentum: rate.default(0),
    centered: z.boolean().default(false),
  }),
  ({ alpha, eps, centered }) =>
    (slots, raw, { lr, weightDecay, momentum = 0 }) => {
      const gradient = withDecay(raw, slots.parameter, weightDecay);
      const meanSquare = runningMean(slots.meanSquare, square(gradient), alpha);
      const mean = centered ? runningMean(slots.mean, gradient, alpha) : undefined;
      const variance = mean ? sub(meanSquare, square(mean)) : meanSquare;

      const scaled = div(gradient, add(sqrt(variance), eps));
      const direction = slots.velocity ? addScaled(scaled, slots.velocity, momentum) : scaled;
      const velocity = momentum > 0 ? direction : undefined;
      return { parameter: addScaled(slots.parameter, direction, -lr), meanSquare, mean, velocity };
    },
);

const adagrad = defineOptimizer(
  'Adagrad',
  shared.extend({
    lr: rate.default(1e-2),
    lrDecay: rate.default(0),
    initialAccumulatorValue: rate.default(0),
    eps: rate.default(1e-10),
  }),
  ({ lrDecay, initialAccumulatorValue, eps }) =>
    (slots, raw, { lr, weightDecay, count }) => {
      const gradient = withDecay(raw, slots.parameter, weightDecay);
      const sumOfSquares = add(square(gradient), slots.sumOfSquares ?? initialAccumulatorValue);
      const direction = div(gradient, add(sqrt(sumOfSquares), eps));
      return {
        parameter: addScaled(slots.parameter, direction, -lr / (1 + (count - 1) * lrDecay)),
        sumOfSquares,
      };
    },
);

function adamRule({
  betas: [, beta2],
  eps,
  amsgrad,
}: z.output<typeof adamOptions>): Optimizer['update'] {
  return (slots, gradient, { lr, momentum: beta1 = 0, count }) => {
    const { parameter, mean = zeros(parameter.shape), variance = zeros(parameter.shape) } = slots;
    const peakVariance = amsgrad ? (slots.peakVariance ?? variance) : undefined;
    const settings = {
      learningRate: lr,
      betas: [beta1, beta2] as const,
      epsilon: eps,
      step: count,
    };
    return { ...adamUpdate({ parameter, mean, variance, peakVariance }, gradient, settings) };
  };
}

/** An exponential moving average that starts from zero. */
function runningMean(mean: Tensor | undefined, value: Tensor, memory: number): Tensor {
  return mean ? lerp(mean, value, 1 - memory) : mul(value, 1 - memory);
}

function withDecay(gradient: Tensor, parameter: Tensor, weightDecay: number): Tensor {
  return weightDecay === 0 ? gradient : addScaled(gradient, parameter, weightDecay);
}

interface SettingOptions {
  readonly lr: number;
  readonly weightDecay: number;
  readonly momentum?: number;
  readonly betas?: readonly [number, number];
}

function defineOptimizer<Options extends SettingOptions>(
  name: string,
  options: z.ZodType<Options>,
  ruleFor: (options: Options) => Optimizer['update'],
): Component {
  return defineComponent({
    kind: 'optimizer',
    scope: 'torch',
    name,
    options,
    create(given) {
      const { lr, weightDecay, momentum = given.betas?.[0] } = given;
      return { name, settings: { lr, weightDecay, momentum }, update: ruleFor(given) };
    },
  });
}

export const optimizers: Component[] = [sgd, adam, adamW, adamax, rmsprop, adagrad];
