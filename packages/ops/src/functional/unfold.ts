import { type ConvGeometry, convGeometry, type ConvOptions } from '../primitives/conv-geometry.js';
import { permute, reshape } from '../primitives/layout.js';
import { type Pair, toPair } from '../shape.js';
import { type Tensor4D, tidy } from '../tensor.js';
import { readAxis } from './read-axis.js';

/**
 * The patch that a convolution would read for each output pixel, as that pixel's channels. As in
 * PyTorch's `unfold`, the input's channel varies slowest, then the patch's row, then its column.
 */
export function unfold(
  x: Tensor4D,
  size: number | Pair,
  options: Omit<ConvOptions, 'groups'> = {},
): Tensor4D {
  const kernel = toPair(size);
  const channels = x.shape[3];
  const geometry = convGeometry(x.shape, [1, channels, ...kernel], options);
  const [batch, height, width] = geometry.output;

  const spread = (image: Tensor4D, axis: number): Tensor4D =>
    readAxis(image, axis + 1, geometry.output[axis + 1] * kernel[axis], (i) =>
      tapPosition(geometry, axis, Math.floor(i / kernel[axis]), i % kernel[axis]),
    );

  return tidy(() => {
    const tiled = spread(spread(x, 1), 0);
    const patches = reshape(tiled, [batch * height, kernel[0], width, kernel[1], channels]);
    const depth = channels * kernel[0] * kernel[1];
    return reshape(permute(patches, [0, 2, 4, 1, 3]), [batch, height, width, depth]);
  });
}

/** The input row (axis 0) or column (axis 1) that a tap reads for an output position. */
export function tapPosition(
  { stride, padding, dilation }: ConvGeometry,
  axis: number,
  position: number,
  tap: number,
): number {
  return position * stride[axis] - padding[axis] + tap * dilation[axis];
}
