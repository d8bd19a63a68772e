import { add } from '../primitives/arithmetic.js';
import { convGeometry, type ConvOptions } from '../primitives/conv-geometry.js';
import { conv2d } from '../primitives/convolution.js';
import { narrow, reshape } from '../primitives/layout.js';
import { formatShape, toTriple, type Triple } from '../shape.js';
import { type Tensor, type Tensor4D, type Tensor5D, tidy } from '../tensor.js';
import { readAxis } from './read-axis.js';
import { tapPosition } from './unfold.js';

export interface Conv3dOptions {
  stride?: number | Triple;
  /** Zeros added on both sides. */
  padding?: number | Triple;
  dilation?: number | Triple;
  groups?: number;
  bias?: Tensor;
}

/**
 * PyTorch's `conv3d` on [batch, depth, height, width, channels], with the weight in PyTorch's own
 * layout. It is the sum of one 2D convolution for each step of the kernel's depth.
 */
export function conv3d(x: Tensor5D, weight: Tensor, options: Conv3dOptions = {}): Tensor5D {
  if (x.rank !== 5 || weight.rank !== 5) {
    throw new RangeError(
      `conv3d: the input and the weight need five axes, not ${formatShape(x.shape)} and ` +
        formatShape(weight.shape),
    );
  }
  const { stride = 1, padding = 0, dilation = 1, groups, bias } = options;
  const [strides, paddings, dilations] = [stride, padding, dilation].map(toTriple);
  const along = (first: number, second: number): ConvOptions => ({
    stride: [strides[first], strides[second]],
    padding: [paddings[first], paddings[second]],
    dilation: [dilations[first], dilations[second]],
    groups,
  });

  const [batch, , height, width, channels] = x.shape;
  const sideView = convGeometry(x.shape.toSpliced(3, 1), weight.shape.slice(0, 4), along(0, 1));
  const depth = sideView.output[1];

  const term = (tap: number): Tensor4D => {
    const frames = readAxis(x, 1, depth, (position) => tapPosition(sideView, 0, position, tap));
    const images = reshape(frames, [batch * depth, height, width, channels]);
    const plane = reshape(narrow(weight, 2, tap, 1), weight.shape.toSpliced(2, 1));
    return conv2d(images, plane, { ...along(1, 2), bias: tap === 0 ? bias : undefined });
  };

  return tidy(() => {
    let total = tidy(() => term(0));
    for (let tap = 1; tap < sideView.weight[2]; tap++) {
      const earlier = total;
      total = tidy(() => add(earlier, term(tap)));
      earlier.dispose();
    }
    return reshape(total, [batch, depth, ...total.shape.slice(1)]) as Tensor5D;
  });
}
