/** The layers with which the networks reach their output's size. */
import { Conv2d, kaimingNormal, Module, PixelShuffle, Sequential } from '@limpid/core/nn';
import { interpolate, pixelShuffle, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

/** The scales that pixel shuffles reach in steps of 2, or in one of 3. */
export const shuffleScale = z.literal([1, 2, 3, 4, 8, 16]);

export function shuffleFactors(scale: number): number[] {
  return scale === 3 ? [3] : Array<number>(Math.log2(scale)).fill(2);
}

/** A convolution and a pixel shuffle for each step, with no activations (Lim et al., 2017). */
export function shuffleUpsampler(features: number, scale: number): Sequential {
  return new Sequential(
    shuffleFactors(scale).flatMap((factor) => [
      new Conv2d(features, features * factor ** 2, 3),
      new PixelShuffle(factor),
    ]),
  );
}

/** One such step, as MMagic names and initialises it. */
export class PixelShufflePack extends Module {
  private readonly upsampleConv: Conv2d;
  private readonly factor: number;

  constructor(features: number, factor: number) {
    super();
    this.upsampleConv = new Conv2d(features, features * factor ** 2, 3, {
      initialiser: kaimingNormal(),
    });
    this.factor = factor;
  }

  protected forward(x: Tensor4D): Tensor4D {
    return pixelShuffle(this.upsampleConv.call(x), this.factor);
  }
}

/** ESRGAN's step: it doubles the size by repeating pixels, and then convolves and activates. */
export class DoublingConv extends Conv2d {
  constructor(features: number) {
    super(features, features, 3, { activation: { slope: 0.2 } });
  }

  protected override forward(x: Tensor4D): Tensor4D {
    return super.forward(interpolate(x, { scale: 2 }));
  }
}
