import { add } from '../primitives/arithmetic.js';
import { convGeometry, type ConvOptions } from '../primitives/conv-geometry.js';
import { conv2d } from '../primitives/convolution.js';
import { narrow, permute, reshape } from '../primitives/layout.js';
import { formatShape, toTriple, type Triple } from '../shape.js';
import { type Tensor, type Tensor5D, tidy } from '../tensor.js';
import { readAxis } from './read-axis.js';
import { remembered } from './remembered.js';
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

  const [batch, frames, height, width, channels] = x.shape;
  const sideView = convGeometry(x.shape.toSpliced(3, 1), weight.shape.slice(0, 4), along(0, 1));
  const [outputs, , taps] = sideView.weight;
  const depth = sideView.output[1];

  const framesFor = (clips: Tensor5D, tap: number): Tensor5D =>
    readAxis(clips, 1, depth, (position) => tapPosition(sideView, 0, position, tap));
  const convolve = (clips: Tensor5D, planes: Tensor, shift?: Tensor): Tensor5D => {
    const images = reshape(clips, [batch * clips.shape[1], height, width, channels]);
    const y = conv2d(images, planes, { ...along(1, 2), bias: shift });
    return reshape(y, [batch, clips.shape[1], ...y.shape.slice(1)]) as Tensor5D;
  };

  // Where the result is much narrower than the input, it is cheaper to shift that along the depth.
  if (taps > 1 && taps * outputs <= channels && sideView.groups === 1 && 2 * depth > frames) {
    const planes = (): Tensor =>
      reshape(permute(weight, [2, 0, 1, 3, 4]), [
        taps * outputs,
        channels,
        ...weight.shape.slice(3),
      ]);
    return tidy(() => {
      const terms = convolve(x, remembered(weight, 'stacked planes', planes));
      const total = sumOver(taps, (tap) =>
        framesFor(narrow(terms, 4, tap * outputs, outputs), tap),
      );
      return bias ? add(total, bias) : total;
    });
  }

  return sumOver(taps, (tap) => {
    const plane = (): Tensor => reshape(narrow(weight, 2, tap, 1), weight.shape.toSpliced(2, 1));
    const planes = taps === 1 ? plane() : remembered(weight, `plane ${tap}`, plane);
    return convolve(framesFor(x, tap), planes, tap === 0 ? bias : undefined);
  });
}

/** It holds one term at a time. */
function sumOver(count: number, term: (index: number) => Tensor5D): Tensor5D {
  return tidy(() => {
    let total = tidy(() => term(0));
    for (let index = 1; index < count; index++) {
      const earlier = total;
      total = tidy(() => add(earlier, term(index)));
      earlier.dispose();
    }
    return total;
  });
}
