import { Conv2d, kaimingNormal, Module, Sequential } from '@limpid/core/nn';
import {
  add,
  addScaled,
  concat,
  flowWarp,
  interpolate,
  mul,
  ones,
  pixelShuffle,
  pixelUnshuffle,
  sigmoid,
  sub,
  type Tensor4D,
  tidy,
  zeros,
} from '@limpid/ops';
import { ResidualBlock } from '@limpid/sr/networks';

import { resize, sharpWarp } from './resampling.js';

export const RGB = 3;
const MID_GREY = 0.5;

/** They bring each cue to about the unit range. */
const GAINS = { detail: 8, news: 16, mismatch: 32 };

/** What is known of a frame so far. */
export interface Estimate {
  /** At the output's size. */
  readonly image: Tensor4D;
  /** At the input's size. Those of the frame that starts a pass are zero, and left out. */
  readonly features?: Tensor4D;
}

export interface Evidence {
  readonly frame: Tensor4D;
  /** The frame enlarged, without the help of `neighbour`. */
  readonly image: Tensor4D;
  readonly neighbour: Estimate;
  /** From the frame to its neighbour, in the input's pixels. */
  readonly flow: Tensor4D;
}

/**
 * One step of a pass along the clip, shaped like a Kalman filter's. The neighbour's estimate, once
 * warped, differs from this frame's in two ways. What survives shrinking is a mismatch that the
 * input can see. The rest is news, which a learned gate lets in where the mismatch is small.
 */
export class Merge extends Module<[evidence: Evidence], Estimate> {
  private readonly convCues: Conv2d;
  private readonly body: Sequential;
  private readonly convGate: Conv2d;
  private readonly convShuffle: Conv2d;
  private readonly features: number;
  private readonly scale: number;

  constructor(features: number, blocks: number, scale: number) {
    super();
    const subpixels = RGB * scale ** 2;
    const initialiser = kaimingNormal({ scale: 0.02 });
    this.convCues = new Conv2d(2 * subpixels + 2 * RGB + 1 + features, features, 1);
    this.body = Sequential.repeat(blocks, () => new ResidualBlock(features));
    this.convGate = new Conv2d(features, scale ** 2, 1, { initialiser });
    this.convShuffle = new Conv2d(features, subpixels, 3, { initialiser, bias: false });
    this.features = features;
    this.scale = scale;
  }

  protected forward(evidence: Evidence): Estimate {
    const { scale } = this;
    const { news, mismatch } = this.compare(evidence);
    const features = this.body.call(this.readCues(evidence, news, mismatch));

    const gate = pixelShuffle(sigmoid(this.convGate.call(features)), scale);
    const correction = pixelShuffle(this.convShuffle.call(features), scale);
    const image = addScaled(add(evidence.image, mul(news, gate)), correction, 1 / GAINS.news);
    return { image, features };
  }

  private compare({ image, neighbour, flow }: Evidence): { news: Tensor4D; mismatch: Tensor4D } {
    const { scale } = this;
    return tidy(() => {
      const largeFlow = interpolate(mul(flow, scale), { scale, mode: 'bilinear' });
      const difference = sub(sharpWarp(neighbour.image, largeFlow), image);
      const mismatch = resize(difference, 1 / scale);
      return { news: sub(difference, resize(mismatch, scale)), mismatch };
    });
  }

  private readCues(evidence: Evidence, news: Tensor4D, mismatch: Tensor4D): Tensor4D {
    const { frame, image, neighbour, flow } = evidence;
    const [batch, height, width] = frame.shape;
    const { scale } = this;
    return tidy(() => {
      const cues = concat([
        sub(frame, MID_GREY),
        mul(mismatch, GAINS.mismatch),
        flowWarp(ones([batch, height, width, 1]), flow),
        pixelUnshuffle(mul(news, GAINS.news), scale),
        pixelUnshuffle(mul(sub(image, resize(frame, scale)), GAINS.detail), scale),
        neighbour.features
          ? flowWarp(neighbour.features, flow)
          : zeros([batch, height, width, this.features]),
      ]);
      return this.convCues.call(cues);
    });
  }
}
