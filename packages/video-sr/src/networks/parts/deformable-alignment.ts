import {
  type AnyModule,
  constant,
  Conv2d,
  type Features,
  Module,
  parameter,
  uniform,
} from '@limpid/core/nn';
import { type FlowGuidance, packedDeformConv2d, type Tensor4D, type Variable } from '@limpid/ops';

const KERNEL = 3;
/** Two offsets and a mask for each tap. */
export const PREDICTIONS_PER_GROUP = 3 * KERNEL ** 2;

export type OffsetPredictor = AnyModule & { call(condition: Features): Tensor4D };

export interface DeformableAlignmentOptions {
  /** Runs of input channels that each have offsets of their own. */
  groups: number;
  /** A leaky ReLU applied to the result. */
  activation?: { slope: number };
  /** By default one {@link offsetLayer} on as many channels as the input has, as in EDVR. */
  predictor?: OffsetPredictor;
}

/** A modulated deformable convolution of `x` that predicts its own offsets from a condition. */
export class DeformableAlignment extends Module<
  [x: Features, condition: Features, guidance?: FlowGuidance]
> {
  private readonly weight: Variable;
  private readonly bias: Variable;
  private readonly convOffset: OffsetPredictor;
  private readonly slope: number | undefined;

  constructor(inputs: number, outputs: number, options: DeformableAlignmentOptions) {
    super();
    const bound = 1 / Math.sqrt(inputs * KERNEL ** 2);
    this.weight = parameter([outputs, inputs, KERNEL, KERNEL], uniform(-bound, bound));
    this.bias = parameter([outputs], constant(0));
    this.convOffset = options.predictor ?? offsetLayer(inputs, options.groups);
    this.slope = options.activation?.slope;
  }

  protected forward(x: Features, condition: Features, guidance?: FlowGuidance): Tensor4D {
    const { weight, bias, slope } = this;
    const prediction = this.convOffset.call(condition);
    return packedDeformConv2d(x, prediction, weight, { bias, slope, guidance });
  }
}

/** A predictor's last layer. It starts at zero, so that training starts from undeformed taps. */
export function offsetLayer(inputs: number, groups: number): Conv2d {
  return new Conv2d(inputs, groups * PREDICTIONS_PER_GROUP, KERNEL, { initialiser: constant(0) });
}
