import { chain, Conv2d, Module, Sequential } from '@limpid/core/nn';
import { addScaled, concat, conv2d, mul, split, sub, type Tensor4D } from '@limpid/ops';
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
    this.layers = Sequential.repeat(numLayers, (layer) =>
      kind === 'RAD'
        ? shortSpectralBlock(width, layer > 0)
        : gbufferBlock('residual2', [width, width, width]),
    );
    this.scale = new Conv2d(width, channels, 1);
    this.shift = new Conv2d(width, channels, 1);
  }

  protected forward(x: Tensor4D, encoded: Tensor4D): Tensor4D {
    // As one convolution, the two read the wide encoding once.
    const weight = concat([this.scale.weight, this.shift.weight], 0);
    const bias = concat([this.scale.bias!, this.shift.bias!]);
    const both = chain(encoded, [this.layers, (guide) => conv2d(guide, weight, { bias })]);
    const [scale, shift] = split(both, 2, 3);
    return this.norm
      ? addScaled(shift, this.norm.call(x), scale)
      : addScaled(x, sub(shift, mul(x, scale)), DAMPING);
  }

  protected override fields(): [string, unknown][] {
    const { norm, layers, scale, shift } = this;
    return Object.entries({ _norm: norm, _conv: layers, _scale: scale, _bias: shift });
  }
}
