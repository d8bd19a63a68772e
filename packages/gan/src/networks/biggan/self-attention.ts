import { constant, Module, parameter } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import {
  addScaled,
  matMul,
  maxPool2d,
  reshape,
  softmax,
  type Tensor3D,
  type Tensor4D,
} from '@limpid/ops';

import { SpectralConv, type WeightStyle } from './spectral-layers.js';

/** How many times narrower than the features the queries and keys are, and the values. */
const KEY_REDUCTION = 8;
const VALUE_REDUCTION = 2;

/** Each pixel attends to the whole image, pooled by 2 (Zhang et al., 2019). It starts switched off. */
export class SelfAttentionBlock extends Module {
  private readonly gamma = parameter([], constant(0));
  private readonly theta: SpectralConv;
  private readonly phi: SpectralConv;
  private readonly g: SpectralConv;
  private readonly o: SpectralConv;

  constructor(channels: number, style: WeightStyle) {
    if (channels < KEY_REDUCTION) {
      throw new LimpidError(
        `attention needs at least ${KEY_REDUCTION} channels, and has ${channels}. Raise base_channels.`,
      );
    }
    super();
    const keySize = Math.floor(channels / KEY_REDUCTION);
    const valueSize = Math.floor(channels / VALUE_REDUCTION);
    this.theta = new SpectralConv(channels, keySize, 1, style, false);
    this.phi = new SpectralConv(channels, keySize, 1, style, false);
    this.g = new SpectralConv(channels, valueSize, 1, style, false);
    this.o = new SpectralConv(valueSize, channels, 1, style, false);
  }

  protected forward(x: Tensor4D): Tensor4D {
    const [batch, height, width] = x.shape;
    const queries = tokensOf(this.theta.call(x));
    const keys = tokensOf(maxPool2d(this.phi.call(x), 2));
    const values = tokensOf(maxPool2d(this.g.call(x), 2));

    const attended = matMul(softmax(matMul(queries, keys, { transposeB: true })), values);
    return addScaled(x, this.o.call(reshape(attended, [batch, height, width, -1])), this.gamma);
  }
}

function tokensOf(x: Tensor4D): Tensor3D {
  return reshape(x, [x.shape[0], -1, x.shape[3]]);
}
