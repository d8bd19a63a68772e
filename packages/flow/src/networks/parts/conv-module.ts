import {
  Conv2d,
  type Features,
  type Initialiser,
  kaimingNormal,
  Module,
  type Norm,
} from '@limpid/core/nn';
import type { ConvOptions, Pair, Tensor4D } from '@limpid/ops';

import {
  type ActCfg,
  activate,
  createNorm,
  type NormCfg,
  normKeyOf,
  slopeOf,
} from './layer-options.js';

/** What the convolutions of a part have in common. */
export interface ConvStyle {
  readonly actCfg?: ActCfg | null | undefined;
  readonly normCfg?: NormCfg | undefined;
  readonly initialiser?: Initialiser | undefined;
}

/** MMCV's `ConvModule`: a convolution, then a normalisation and an activation if it has them. */
export class ConvModule extends Module<[input: Features]> {
  private readonly conv: Conv2d;
  private readonly norm: Norm | undefined;
  private readonly style: ConvStyle;

  constructor(
    inputs: number,
    outputs: number,
    kernelSize: number | Pair,
    style: ConvStyle = {},
    geometry: ConvOptions = {},
  ) {
    super();
    const { actCfg, normCfg } = style;
    const { initialiser = kaimingNormal({ slope: slopeOf(actCfg), fan: 'out' }) } = style;
    const bias = !normCfg;
    this.conv = new Conv2d(inputs, outputs, kernelSize, { ...geometry, bias, initialiser });
    this.norm = normCfg && createNorm(normCfg, outputs);
    this.style = style;
  }

  protected forward(input: Features): Tensor4D {
    const { actCfg } = this.style;
    const slope = slopeOf(actCfg);
    if (!this.norm && slope !== undefined) {
      return this.conv.call(input, slope);
    }

    const y = this.conv.call(input);
    return activate(this.norm?.call(y) ?? y, actCfg);
  }

  protected override fields(): [string, unknown][] {
    const { normCfg } = this.style;
    return Object.entries({ conv: this.conv, ...(normCfg && { [normKeyOf(normCfg)]: this.norm }) });
  }
}
