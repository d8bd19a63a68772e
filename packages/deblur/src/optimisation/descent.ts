/** The engine's optimizers, for a search that has no runner and no config. */
import { Registry } from '@limpid/core/registry';
import { components, type Optimizer, OptimWrapper } from '@limpid/engine/optim';
import { add, div, mul, sqrt, square, sum, type Tensor, type Variable } from '@limpid/ops';

const RULES = {
  adam: { type: 'Adam' },
  adamax: { type: 'Adamax' },
  sgd: { type: 'SGD' },
  sgdm: { type: 'SGD', momentum: 0.9 },
};
const RADIUS_EPSILON = 1e-9;

export const OPTIMIZER_NAMES = ['adam', 'adamax', 'sgd', 'sgdm'] as const;

export interface DescentOptions {
  readonly optimizer?: (typeof OPTIMIZER_NAMES)[number];
  /** Holds each slice `[i, j]` of a parameter at the length that it starts with, as PULSE does. */
  readonly isSpherical?: boolean;
}

export interface RatedParameters {
  readonly parameters: Iterable<Variable>;
  readonly rate: number;
}

/** A parameter that a loss does not reach is left alone, as if it had an optimizer of its own. */
export class Descent {
  private readonly wrapper: OptimWrapper;

  constructor(groups: readonly RatedParameters[], options: DescentOptions = {}) {
    const { optimizer = 'adam', isSpherical = false } = options;
    const rule = new Registry(components).build('optimizer', { ...RULES[optimizer], lr: 1 });
    const members = groups.flatMap(({ parameters, rate }, group) =>
      [...parameters].map((parameter, i) => ({ name: `${group}.${i}`, parameter, lrMult: rate })),
    );
    this.wrapper = new OptimWrapper(isSpherical ? onSphere(rule) : rule, members);
  }

  /** Takes one step down the loss that `compute` returns. The value is the caller's to dispose. */
  step<Value extends Tensor | { loss: Tensor }>(compute: () => Value, rateFactor = 1): Value {
    for (const group of this.wrapper.groups) {
      group.lr = group.initial.lr * rateFactor;
    }
    return this.wrapper.updateParams(compute);
  }

  /** Frees the optimizer's moments, and not the parameters. */
  dispose(): void {
    this.wrapper.dispose();
  }
}

function onSphere(rule: Optimizer): Optimizer {
  return {
    ...rule,
    update(slots, gradient, step) {
      const radius = slots.radius ?? radiusOf(slots.parameter);
      const { parameter, ...moments } = rule.update(slots, gradient, step);
      return { ...moments, radius, parameter: mul(parameter, div(radius, radiusOf(parameter))) };
    },
  };
}

function radiusOf(x: Tensor): Tensor {
  const axes = [...x.shape.keys()].slice(2);
  return sqrt(add(sum(square(x), axes, { keepDims: true }), RADIUS_EPSILON));
}
