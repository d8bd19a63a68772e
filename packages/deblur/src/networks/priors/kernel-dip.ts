import { chain, Conv2d, Module } from '@limpid/core/nn';
import {
  add,
  leakyRelu,
  matMul,
  pad,
  permute,
  reshape,
  type Tensor4D,
  toPair,
  unfold,
} from '@limpid/ops';
import { z } from 'zod';

const HALVINGS = 5;
const FEW_PIXELS = 16;
/** The original lists each convolution with a norm, here the identity, and a ReLU. */
const LAYERS_PER_CONV = 3;

/** The pixels of noise, along one axis, that become one cell of the code. */
export const NOISE_PER_CELL = 2 ** HALVINGS;

export const kernelDipOptions = z.strictObject({
  nf: z.int().positive().max(1024).default(64),
  nBlocks: z.int().nonnegative().max(64).default(6),
  kernelDim: z.int().positive().max(4096).default(512),
});

function reflectBy(pixels: number): (x: Tensor4D) => Tensor4D {
  return (x) => pad(x, pixels, { mode: 'reflect' });
}

/**
 * The fast kernels repack a weight each time that it changes. On a few pixels that costs six times
 * what the arithmetic does, so there the weight multiplies the patches as it lies.
 */
class SmallMapConv extends Conv2d {
  protected override forward(x: Tensor4D): Tensor4D {
    const [outputs, , side] = this.weight.shape as number[];
    const [stride, padding] = [this.options.stride, this.options.padding].map(
      (each) => toPair(each)[0],
    );
    const [height, width] = [1, 2].map(
      (axis) => Math.floor((x.shape[axis] + 2 * padding - side) / stride) + 1,
    );
    const pixels = x.shape[0] * height * width;
    if (pixels > FEW_PIXELS) {
      return super.forward(x);
    }

    const patches = reshape(unfold(x, side, { stride, padding }), [pixels, -1]);
    const products = matMul(reshape(this.weight, [outputs, -1]), patches, { transposeB: true });
    const y = add(reshape(permute(products, [1, 0]), [-1, height, width, outputs]), this.bias!);
    return this.slope === undefined ? y : leakyRelu(y, this.slope);
  }
}

class ReflectingBlock extends Module {
  private readonly first: Conv2d;
  private readonly second: Conv2d;

  constructor(width: number) {
    super();
    this.first = new SmallMapConv(width, width, 3, { padding: 0, activation: 'relu' });
    this.second = new SmallMapConv(width, width, 3, { padding: 0 });
  }

  protected forward(x: Tensor4D): Tensor4D {
    return add(x, chain(x, [reflectBy(1), this.first, reflectBy(1), this.second]));
  }

  protected override fields(): [string, unknown][] {
    return [
      ['conv_block.1', this.first],
      ['conv_block.5', this.second],
    ];
  }
}

/** An untrained network from noise to a blur's code, which is fitted to one photo. */
export class KernelDIP extends Module {
  readonly noiseChannels: number;
  private readonly convs: Conv2d[];
  private readonly blocks: readonly ReflectingBlock[];

  constructor(given: z.input<typeof kernelDipOptions> = {}) {
    super();
    const { nf, nBlocks, kernelDim } = kernelDipOptions.parse(given);
    const widthAfter = (halvings: number): number =>
      halvings === HALVINGS ? kernelDim : Math.min(nf * 2 ** halvings, Math.max(nf, kernelDim));

    this.noiseChannels = nf;
    this.convs = [new Conv2d(nf, nf, 7, { padding: 0, activation: 'relu' })];
    for (let done = 0; done < HALVINGS; done++) {
      this.convs.push(
        new SmallMapConv(widthAfter(done), widthAfter(done + 1), 3, {
          stride: 2,
          activation: 'relu',
        }),
      );
    }
    this.blocks = Array.from({ length: nBlocks }, () => new ReflectingBlock(kernelDim));
  }

  protected forward(noise: Tensor4D): Tensor4D {
    return chain(noise, [reflectBy(3), ...this.convs, ...this.blocks]);
  }

  protected override fields(): [string, unknown][] {
    const firstBlock = 1 + LAYERS_PER_CONV * this.convs.length;
    return [
      ...this.convs.map((conv, i): [string, unknown] => [`model.${1 + LAYERS_PER_CONV * i}`, conv]),
      ...this.blocks.map((block, i): [string, unknown] => [`model.${firstBlock + i}`, block]),
    ];
  }
}
