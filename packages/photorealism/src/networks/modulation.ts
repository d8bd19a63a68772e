import { Conv2d, Module, Sequential } from '@limpid/core/nn';
import { addScaled, mul, sub, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { FrameNorm, GROUPS } from './frame-norm.js';
import { DAMPING, gbufferBlock, shortSpectralBlock } from './gbuffer-blocks.js';

export const modulationKind = z.enum(['RAD', 'RAC']);

export interface ModulationOptions {
  readonly kind: z.output<typeof modulationKind>;
  /** The channels of the encoded G-buffers. */
  readonly gbufferWidth: number;
  /** The blocks that they pass through first. */
  readonly numLayers: number;
}

/**
 * Scales and shifts each pixel of a picture's features by what the G-buffers hold there. `RAD` is
 * rendering-aware denormalisation, and `RAC` its damped form without a norm.
 */
export class Modulation extends Module<[x: Tensor4D, encoded: Tensor4D]> {
  private readonly norm: FrameNorm | undefined;
  private readonly layers: Sequential;
  private readonly scale: Conv2d;
  private readonly shift: Conv2d;

  constructor(channels: number, { kind, gbufferWidth: width, numLayers }: ModulationOptions) {
    super();
    this.norm = kind === 'RAD' ? new FrameNorm(GROUPS, channels, { affine: false }) : undefined;
    this.layers = Sequential.repeat(numLayers, () =>
      kind === 'RAD' ? shortSpectralBlock(width) : gbufferBlock('residual2', [width, width, width]),
    );
    this.scale = new Conv2d(width, channels, 1);
    this.shift = new Conv2d(width, channels, 1);
  }

  protected forward(x: Tensor4D, encoded: Tensor4D): Tensor4D {
    const guide = this.layers.call(encoded);
    const [scale, shift] = [this.scale.call(guide), this.shift.call(guide)];
    return this.norm
      ? addScaled(shift, this.norm.call(x), scale)
      : addScaled(x, sub(shift, mul(x, scale)), DAMPING);
  }

  protected override fields(): [string, unknown][] {
    const { norm, layers, scale, shift } = this;
    return Object.entries({ _norm: norm, _conv: layers, _scale: scale, _bias: shift });
  }
}
