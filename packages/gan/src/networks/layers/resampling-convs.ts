/**
 * The convolutions with which PGGAN and StyleGAN1 change the size. Upstream runs them at the larger
 * size, or with a 4×4 kernel. Both equal the 3×3 kernel at stride 2 beside a 2×2 box filter.
 */
import { chain, constant, Module, normal, parameter } from '@limpid/core/nn';
import {
  add,
  convTranspose2d,
  flip,
  leakyRelu,
  permute,
  remembered,
  type Tensor,
  type Tensor4D,
  upfirdn2d,
  type Variable,
} from '@limpid/ops';

import { EqualisedConv, LEAK, RECTIFIER_GAIN } from './equalised.js';

const KERNEL = 3;

/** A 3×3 convolution, 2×2 averaging and a leaky ReLU. */
export class HalvingConv extends EqualisedConv {
  constructor(inputs: number, outputs: number) {
    super(inputs, outputs, KERNEL, { padding: 0, stride: 2, activates: true });
  }

  protected override forward(x: Tensor4D): Tensor4D {
    return super.forward(upfirdn2d(x, [0.5, 0.5], { padding: 1 }));
  }
}

/**
 * Nearest enlargement, a 3×3 convolution and a leaky ReLU. Upstream's fused layer is the same
 * function, but stores its weight as a transposed convolution does.
 */
export class DoublingConv extends Module {
  private readonly isFused: boolean;
  private readonly weight: Variable;
  private readonly bias: Variable;

  constructor(inputs: number, outputs: number, { isFused }: { isFused: boolean }) {
    super();
    const channels = isFused ? [inputs, outputs] : [outputs, inputs];
    this.isFused = isFused;
    this.weight = parameter([...channels, KERNEL, KERNEL], normal(0, 1));
    this.bias = parameter([outputs], constant(0));
  }

  protected forward(input: Tensor4D): Tensor4D {
    const stored = this.weight as Tensor as Tensor4D;
    const weight = this.isFused
      ? stored
      : remembered(stored, 'as transposed', () => flip(permute(stored, [1, 0, 2, 3]), [2, 3]));
    // Upstream takes the fan-in from the second axis, even where that is the output.
    const scale = RECTIFIER_GAIN / Math.sqrt(stored.shape[1] * KERNEL ** 2);
    const tap = Math.sqrt(scale);
    return chain(input, [
      (x) => convTranspose2d(x, weight, { stride: 2 }),
      (x) => upfirdn2d(x, [tap, tap]),
      (x) => add(x, this.bias),
      (x) => leakyRelu(x, LEAK),
    ]);
  }

  protected override fields(): [string, unknown][] {
    return [
      ['conv.bias', this.bias],
      ['conv.weight_orig', this.weight],
    ];
  }
}
