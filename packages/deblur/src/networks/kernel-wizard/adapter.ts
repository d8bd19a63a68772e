import {
  Conv2d,
  ConvTranspose2d,
  Lambda,
  LeakyReLU,
  Module,
  ReLU,
  Sequential,
} from '@limpid/core/nn';
import { concat, tanh, type Tensor4D } from '@limpid/ops';

import { hasBias, normOf, type NormType } from './norms.js';

type Inputs = [features: Tensor4D, code: Tensor4D];

/** In units of the features' width, from the outermost level's input to the bottom. */
const WIDTHS = [1, 1, 2, 4, 8, 8];
const HALVING = { stride: 2, padding: 1 };

/** The paper's G: pix2pix's U-Net on an image's features, with the code joined in at the bottom. */
export class KernelAdapter extends Module<Inputs> {
  private readonly model: Level;

  constructor(features: number, kernelDim: number, norm: NormType) {
    super();
    this.model = new Level(0, { features, kernelDim, norm });
  }

  protected forward(features: Tensor4D, code: Tensor4D): Tensor4D {
    return this.model.call(features, code);
  }
}

class Level extends Module<Inputs> {
  private readonly down: Sequential;
  private readonly submodule: Level | undefined;
  private readonly up: Sequential;
  private readonly isOutermost: boolean;

  constructor(depth: number, sizes: { features: number; kernelDim: number; norm: NormType }) {
    super();
    const { features, kernelDim, norm } = sizes;
    const [outer, inner] = [WIDTHS[depth] * features, WIDTHS[depth + 1] * features];
    const isInnermost = depth === WIDTHS.length - 2;
    const bias = hasBias(norm);
    this.isOutermost = depth === 0;

    const halve = new Conv2d(outer, inner, 4, { ...HALVING, bias });
    this.down = new Sequential(
      this.isOutermost
        ? [halve]
        : [new LeakyReLU(0.2), halve, ...(isInnermost ? [] : [normOf(norm, inner)])],
    );
    this.submodule = isInnermost ? undefined : new Level(depth + 1, sizes);
    // At the bottom the code passes through this ReLU, so its negative entries have no effect.
    this.up = new Sequential([
      new ReLU(),
      new ConvTranspose2d(inner + (isInnermost ? kernelDim : inner), outer, 4, {
        ...HALVING,
        bias: bias || this.isOutermost,
      }),
      this.isOutermost ? new Lambda(tanh) : normOf(norm, outer),
    ]);
  }

  protected forward(x: Tensor4D, code: Tensor4D): Tensor4D {
    const halved = this.down.call(x);
    const y = this.up.call(this.submodule?.call(halved, code) ?? concat([halved, code]));
    return this.isOutermost ? y : concat([y, x]);
  }
}
