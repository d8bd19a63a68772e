import { gaussianBlur } from '@limpid/losses';
import {
  abs,
  addScaled,
  broadcastTo,
  clamp,
  conv2d,
  formatShape,
  greater,
  lerp,
  pad,
  permute,
  reshape,
  sub,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

const WHITE = 255;

export interface UnsharpMaskOptions {
  /** The side of the Gaussian, as BasicSR names it. An even one grows by one. */
  readonly radius?: number;
  /** With 0 it follows from the side, by OpenCV's rule. */
  readonly sigma?: number;
  /** How much of the detail is added again. */
  readonly weight?: number;
  /** Out of 255. Areas with fainter detail than this are left alone. */
  readonly threshold?: number;
}

/**
 * Correlates each image with its own kernel, or all with one, reflecting at the borders. `kernels`
 * is [images or 1, side, side], with an odd side.
 */
export function filter2d(images: Tensor4D, kernels: Tensor): Tensor4D {
  const [count, height, width, channels] = images.shape;
  const [side] = kernels.shape.slice(1);
  if (side % 2 !== 1) {
    throw new RangeError(`filter2d: kernels need an odd side, not ${formatShape(kernels.shape)}`);
  }

  return tidy(() => {
    // The batch becomes more channels of one image, so that one depthwise convolution does it all.
    const planes = count * channels;
    const folded = reshape(permute(images, [1, 2, 0, 3]), [1, height, width, planes]);
    const padded = pad(folded, (side - 1) / 2, { mode: 'reflect' });
    const weights = broadcastTo(reshape(kernels, [-1, 1, side, side]), [
      count,
      channels,
      side,
      side,
    ]);

    const filtered = conv2d(padded, reshape(weights, [planes, 1, side, side]), {
      groups: planes,
      padding: 0,
    });
    return permute(reshape(filtered, [height, width, count, channels]), [2, 0, 1, 3]);
  });
}

/** Sharpens images whose white is 1, as BasicSR's `USMSharp` does. */
export function unsharpMask(images: Tensor4D, options: UnsharpMaskOptions = {}): Tensor4D {
  const { radius = 50, sigma = 0, weight = 0.5, threshold = 10 } = options;
  const reach = Math.floor(radius / 2);
  const bell = { kernelSize: 2 * reach + 1, sigma: sigma > 0 ? sigma : 0.3 * (reach - 1) + 0.8 };
  const blur = (x: Tensor4D): Tensor4D =>
    pad(gaussianBlur(pad(x, reach, { mode: 'reflect' }), bell), -reach);

  return tidy(() => {
    const detail = sub(images, blur(images));
    const mask = blur(greater(abs(detail), threshold / WHITE));
    return lerp(images, clamp(addScaled(images, detail, weight), 0, 1), mask);
  });
}
