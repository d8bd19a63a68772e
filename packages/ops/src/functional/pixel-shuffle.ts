import { permute, reshape } from '../primitives/layout.js';
import { type Tensor4D, tidy } from '../tensor.js';

/** Sends channel `c·r² + dy·r + dx` to offset (dy, dx) of channel `c` (Shi et al., 2016). */
export function pixelShuffle(x: Tensor4D, factor: number): Tensor4D {
  const [batch, height, width, depth] = x.shape;
  const channels = depth / factor ** 2;
  if (!Number.isInteger(channels)) {
    throw new RangeError(`pixelShuffle: ${depth} channels do not divide by ${factor}²`);
  }

  return tidy(() => {
    const cells = reshape(x, [batch * height, width, channels, factor, factor]);
    const spread = permute(cells, [0, 3, 1, 4, 2]);
    return reshape(spread, [batch, height * factor, width * factor, channels]);
  });
}

/** The inverse of {@link pixelShuffle}. */
export function pixelUnshuffle(x: Tensor4D, factor: number): Tensor4D {
  const [batch, height, width, channels] = x.shape;
  if (height % factor !== 0 || width % factor !== 0) {
    throw new RangeError(`pixelUnshuffle: ${width}×${height} pixels do not divide by ${factor}`);
  }

  const [rows, columns] = [height / factor, width / factor];
  return tidy(() => {
    const spread = reshape(x, [batch * rows, factor, columns, factor, channels]);
    const cells = permute(spread, [0, 2, 4, 1, 3]);
    return reshape(cells, [batch, rows, columns, channels * factor ** 2]);
  });
}
