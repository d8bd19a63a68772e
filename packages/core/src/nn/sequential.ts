import { type Tensor4D, tidy } from '@limpid/ops';

import { Conv2d } from './conv2d.js';
import { type AnyModule, Module } from './module.js';
import { Rectifier } from './rectifiers.js';

/** A module that takes an image and gives one. */
export type Layer = AnyModule & { call(x: Tensor4D): Tensor4D };

type Step = Layer | ((x: Tensor4D) => Tensor4D);

/**
 * Passes an image through each step in turn. Unlike nested calls, it frees each result once the next
 * step has read it, which matters where the images are large.
 */
export function chain(input: Tensor4D, steps: readonly Step[]): Tensor4D {
  return steps.reduce((x, step) => {
    const y = typeof step === 'function' ? tidy(() => step(x)) : step.call(x);
    if (x !== input && x !== y) {
      x.dispose();
    }
    return y;
  }, input);
}

/** Layers that run in turn, under the keys 0, 1, 2 and so on. */
export class Sequential extends Module {
  readonly layers: readonly Layer[];
  private readonly steps: readonly Step[];

  constructor(layers: readonly Layer[]) {
    super();
    this.layers = layers;
    this.steps = fuse(layers);
  }

  /** `count` layers, each made by `create`. */
  static repeat(count: number, create: (index: number) => Layer): Sequential {
    return new Sequential(Array.from({ length: count }, (_, index) => create(index)));
  }

  protected forward(x: Tensor4D): Tensor4D {
    return chain(x, this.steps);
  }

  protected override fields(): [string, Layer][] {
    return Object.entries(this.layers);
  }
}

/** Makes one step of each convolution that a rectifier follows. */
function fuse(layers: readonly Layer[]): Step[] {
  const steps: Step[] = [];
  for (const layer of layers) {
    const previous = steps.at(-1);
    if (layer instanceof Rectifier && previous instanceof Conv2d && previous.slope === undefined) {
      steps[steps.length - 1] = (x) => previous.call(x, layer.slope);
    } else {
      steps.push(layer);
    }
  }
  return steps;
}
