import { Conv2d, Module } from '@limpid/core/nn';
import { interpolate, type Tensor4D } from '@limpid/ops';

import { LEAKY } from '../parts/leaky.js';

/** Features at the full size, at half of it and at a quarter. */
export type Pyramid = readonly [Tensor4D, Tensor4D, Tensor4D];

/** What must divide both sides of a pyramid's base. */
export const PYRAMID_MULTIPLE = 4;

export function doubleSize(x: Tensor4D): Tensor4D {
  return interpolate(x, { scale: 2, mode: 'bilinear' });
}

/** Adds the two smaller levels. Its owner lists its layers among its own, as checkpoints do. */
export class FeaturePyramid extends Module<[Tensor4D], Pyramid> {
  private readonly levels: readonly (readonly [shrink: Conv2d, refine: Conv2d])[];

  constructor(features: number) {
    super();
    this.levels = [2, 3].map(() => [
      new Conv2d(features, features, 3, { ...LEAKY, stride: 2 }),
      new Conv2d(features, features, 3, LEAKY),
    ]);
  }

  /** Levels are numbered from 2, and the layers of each from 1. */
  layers(nameOf: (level: number, layer: number) => string): [string, Conv2d][] {
    return this.levels.flatMap((layers, level) =>
      layers.map((layer, place): [string, Conv2d] => [nameOf(level + 2, place + 1), layer]),
    );
  }

  protected forward(base: Tensor4D): Pyramid {
    const [toHalf, toQuarter] = this.levels.map(
      ([shrink, refine]) =>
        (x: Tensor4D) =>
          refine.call(shrink.call(x)),
    );
    const half = toHalf(base);
    return [base, half, toQuarter(half)];
  }
}
