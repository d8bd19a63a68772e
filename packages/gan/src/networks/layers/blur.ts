import { derivedBuffer, Module } from '@limpid/core/nn';
import { tensor, type Tensor4D, upfirdn2d, type UpfirdnOptions, type Variable } from '@limpid/ops';
import { z } from 'zod';

/** One axis of a low-pass filter, in any unit. */
export const blurTaps = z
  .array(z.number())
  .min(2)
  .refine((taps) => totalOf(taps) > 0, 'its values must add up to more than 0');

export interface BlurOptions {
  /** How many zeros in all go before and after each axis. An odd one goes before. */
  padding: number;
  up?: number;
  down?: number;
  /** For each axis. It makes up for the zeros of an enlargement. */
  gain?: number;
}

/** A fixed, separable low-pass filter, with optional resampling. */
export class Blur extends Module {
  readonly kernel: Variable;
  private readonly taps: readonly number[];
  private readonly options: UpfirdnOptions;

  constructor(given: readonly number[], { padding, up = 1, down = 1, gain = up }: BlurOptions) {
    super();
    const taps = given.map((tap) => (tap * gain) / totalOf(given));
    const square = taps.flatMap((row) => taps.map((column) => row * column));
    this.taps = taps;
    this.kernel = derivedBuffer(() => tensor(square, [taps.length, taps.length]));

    const [before, after] = [Math.ceil(padding / 2), Math.floor(padding / 2)];
    this.options = { up, down, padding: [before, after, before, after] };
  }

  protected forward(x: Tensor4D): Tensor4D {
    return upfirdn2d(x, this.taps, this.options);
  }
}

function totalOf(taps: readonly number[]): number {
  return taps.reduce((total, tap) => total + tap, 0);
}
