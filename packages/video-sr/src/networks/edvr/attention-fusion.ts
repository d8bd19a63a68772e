import { Conv2d, Module } from '@limpid/core/nn';
import {
  add,
  addScaled,
  avgPool2d,
  maxPool2d,
  mul,
  sigmoid,
  sum,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import { LEAKY } from '../parts/leaky.js';
import { doubleSize } from '../pcd/feature-pyramid.js';
import type { Clip } from '../video-network.js';

export interface AttentionFusionOptions {
  readonly features: number;
  readonly frames: number;
  readonly centre: number;
}

const HALVING = { stride: 2, padding: 1 };

/** Merges aligned frames with temporal and spatial attention (TSA). */
export class AttentionFusion extends Module<[aligned: Clip]> {
  private readonly temporalAttn1: Conv2d;
  private readonly temporalAttn2: Conv2d;
  private readonly featFusion: Conv2d;
  private readonly spatialAttn1: Conv2d;
  private readonly spatialAttn2: Conv2d;
  private readonly spatialAttn3: Conv2d;
  private readonly spatialAttn4: Conv2d;
  private readonly spatialAttn5: Conv2d;
  private readonly spatialAttnL1: Conv2d;
  private readonly spatialAttnL2: Conv2d;
  private readonly spatialAttnL3: Conv2d;
  private readonly spatialAttnAdd1: Conv2d;
  private readonly spatialAttnAdd2: Conv2d;
  private readonly centre: number;

  constructor({ features, frames, centre }: AttentionFusionOptions) {
    super();
    const activated = (inputs: number, kernel: number): Conv2d =>
      new Conv2d(inputs * features, features, kernel, LEAKY);

    this.temporalAttn1 = new Conv2d(features, features, 3);
    this.temporalAttn2 = new Conv2d(features, features, 3);
    this.featFusion = activated(frames, 1);
    this.spatialAttn1 = activated(frames, 1);
    this.spatialAttn2 = activated(2, 1);
    this.spatialAttn3 = activated(1, 3);
    this.spatialAttn4 = activated(1, 1);
    this.spatialAttn5 = new Conv2d(features, features, 3);
    this.spatialAttnL1 = activated(1, 1);
    this.spatialAttnL2 = activated(2, 3);
    this.spatialAttnL3 = activated(1, 3);
    this.spatialAttnAdd1 = activated(1, 1);
    this.spatialAttnAdd2 = new Conv2d(features, features, 1);
    this.centre = centre;
  }

  protected forward(aligned: Clip): Tensor4D {
    const weighted = this.weighByLikeness(aligned);
    const attention = tidy(() => this.attendInSpace(weighted));

    const gated = mul(this.featFusion.call(weighted), sigmoid(attention));
    // Doubled, so that an untrained gate, which is near a half, changes little.
    return addScaled(this.spatialAttnAdd2.call(this.spatialAttnAdd1.call(attention)), gated, 2);
  }

  private weighByLikeness(aligned: Clip): Clip {
    const reference = this.temporalAttn1.call(aligned[this.centre]);
    return aligned.map((frame) =>
      tidy(() => {
        const likeness = sum(mul(this.temporalAttn2.call(frame), reference), 3, { keepDims: true });
        return mul(frame, sigmoid(likeness));
      }),
    );
  }

  private attendInSpace(frames: Clip): Tensor4D {
    const half = this.spatialAttn2.call(pools(this.spatialAttn1.call(frames)));
    const quarter = this.spatialAttnL2.call(pools(this.spatialAttnL1.call(half)));
    const merged = add(this.spatialAttn3.call(half), doubleSize(this.spatialAttnL3.call(quarter)));
    return this.spatialAttn5.call(doubleSize(this.spatialAttn4.call(merged)));
  }
}

function pools(x: Tensor4D): Tensor4D[] {
  return [maxPool2d(x, 3, HALVING), avgPool2d(x, 3, HALVING)];
}
