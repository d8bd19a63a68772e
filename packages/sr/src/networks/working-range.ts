import { addScaled, mul, sub, tensor, type Tensor1D, type Tensor4D, tidy } from '@limpid/ops';

/** The mean colour of DIV2K's training images. */
export const DIV2K_MEAN = [0.4488, 0.4371, 0.404];

/**
 * The values that a network computes on, `(x − mean) · gain`. Each list has a number for each
 * channel, or one for all. Neither is in a checkpoint.
 */
export class WorkingRange {
  private readonly mean: readonly number[];
  private readonly gain: readonly number[];

  constructor(mean: readonly number[], gain: readonly number[]) {
    this.mean = mean;
    this.gain = gain;
  }

  enter(x: Tensor4D): Tensor4D {
    return tidy(() => mul(sub(x, vector(this.mean)), vector(this.gain)));
  }

  leave(x: Tensor4D): Tensor4D {
    const inverse = this.gain.map((gain) => 1 / gain);
    const mean = [1, 1, 1, this.mean.length] as const;
    return tidy(() => addScaled(tensor([...this.mean], mean), x, vector(inverse)));
  }
}

/** Whether a list of numbers suits images with each of these counts of channels. */
export function fitsChannels(values: readonly number[], ...counts: number[]): boolean {
  return values.length === 1 || counts.every((count) => count === values.length);
}

export const PER_CHANNEL = 'must have a number for each channel, or one for all';

function vector(values: readonly number[]): Tensor1D {
  return tensor([...values], [values.length]);
}
