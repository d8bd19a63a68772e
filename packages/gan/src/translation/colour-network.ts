import { greyOf } from '@limpid/core/inference';
import { Module } from '@limpid/core/nn';
import { add, concat, flip, mul, sub, sum, tensor, type Tensor4D } from '@limpid/ops';

/** Gives RGB from 0 to 1 to a function that takes BGR or grey from -1 to 1, and brings its result back. */
export class ColourNetwork extends Module {
  private readonly takesGrey: boolean;
  private readonly translate: (x: Tensor4D) => Tensor4D;

  constructor(inputChannels: number, translate: (x: Tensor4D) => Tensor4D) {
    super();
    this.takesGrey = inputChannels === 1;
    this.translate = translate;
  }

  protected forward(rgb: Tensor4D): Tensor4D {
    const input = this.takesGrey ? grey(rgb) : flip(rgb, 3);
    const output = mul(add(this.translate(sub(mul(input, 2), 1)), 1), 0.5);
    return output.shape[3] === 1 ? concat([output, output, output]) : flip(output, 3);
  }
}

function grey(rgb: Tensor4D): Tensor4D {
  const shares = tensor([greyOf(1, 0, 0), greyOf(0, 1, 0), greyOf(0, 0, 1)], [3]);
  return sum(mul(rgb, shares), 3, { keepDims: true }) as Tensor4D;
}
