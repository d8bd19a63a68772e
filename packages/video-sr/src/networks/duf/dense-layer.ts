/**
 * DUF's features are images whose batch holds every frame of every window, since only one of its
 * convolutions looks along time.
 */
import { BatchNorm2d, chain, Conv3d, Module, type TrackedNormLayerOptions } from '@limpid/core/nn';
import { concat, narrow, relu, reshape, type Tensor4D, type Tensor5D } from '@limpid/ops';

export interface DenseLayerOptions {
  readonly channels: number;
  readonly growth: number;
  /** Whether time goes unpadded, so that the first and the last frame are lost. */
  readonly shortens: boolean;
  readonly norm: TrackedNormLayerOptions;
}

/** Applies a convolution to windows of `frames` frames. One that is flat in time takes any. */
export function convolve(conv: Conv3d, x: Tensor4D, frames = 1): Tensor4D {
  return toImages(conv.call(toWindows(x, frames)));
}

/** Appends channels that it computes from all the earlier ones, at each frame and its neighbours. */
export class DenseLayer extends Module<[x: Tensor4D, frames: number]> {
  private readonly norm1: BatchNorm2d;
  private readonly mix: Conv3d;
  private readonly norm2: BatchNorm2d;
  private readonly grow: Conv3d;
  private readonly shortens: boolean;

  constructor({ channels, growth, shortens, norm }: DenseLayerOptions) {
    super();
    this.norm1 = new BatchNorm2d(channels, norm);
    this.mix = new Conv3d(channels, channels, 1);
    this.norm2 = new BatchNorm2d(channels, norm);
    this.grow = new Conv3d(channels, growth, 3, { padding: [shortens ? 0 : 1, 1, 1] });
    this.shortens = shortens;
  }

  protected forward(input: Tensor4D, frames: number): Tensor4D {
    const grown = chain(input, [
      this.norm1,
      relu,
      (x) => convolve(this.mix, x),
      this.norm2,
      relu,
      (x) => convolve(this.grow, x, frames),
    ]);
    const kept = this.shortens
      ? toImages(narrow(toWindows(input, frames), 1, 1, frames - 2))
      : input;
    return concat([kept, grown]);
  }

  /** The places of a sequence in which the activations are counted too. */
  protected override fields(): [string, unknown][] {
    return Object.entries({ 0: this.norm1, 2: this.mix, 3: this.norm2, 5: this.grow });
  }
}

function toWindows(x: Tensor4D, frames: number): Tensor5D {
  const [, height, width, channels] = x.shape;
  return reshape(x, [-1, frames, height, width, channels]);
}

function toImages(x: Tensor5D): Tensor4D {
  const [, , height, width, channels] = x.shape;
  return reshape(x, [-1, height, width, channels]);
}
