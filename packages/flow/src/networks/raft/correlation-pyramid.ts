/** How well each pixel of one frame matches the pixels round its estimated place in the other. */
import {
  add,
  avgPool2d,
  concat,
  correlateWindows,
  div,
  lookUpWindows,
  matMul,
  reshape,
  tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

/**
 * In values. A volume grows with the square of the frames' area: at 1024 × 436 it already takes
 * longer to build than it saves, and at 1080p it would be 4 GB.
 */
const LARGEST_VOLUME = 2 ** 22;

/** Each level is half the size of the one before. Both forms give the same numbers. */
export type CorrelationPyramid =
  | { readonly volumes: readonly Tensor4D[] }
  | { readonly first: Tensor4D; readonly seconds: readonly Tensor4D[] };

/** Correlates all pairs of pixels now if the result is small, and otherwise as they are looked up. */
export function correlationPyramid(
  first: Tensor4D,
  second: Tensor4D,
  levels: number,
  largestVolume = LARGEST_VOLUME,
): CorrelationPyramid {
  const [batch, height, width, channels] = first.shape;
  return tidy(() => {
    const scaled = div(first, Math.sqrt(channels));
    // Pooling is linear, so pooling the features equals pooling their products, and costs less.
    const seconds = [second];
    while (seconds.length < levels) {
      seconds.push(avgPool2d(seconds[seconds.length - 1], 2));
    }

    return batch * (height * width) ** 2 <= largestVolume
      ? { volumes: seconds.map((level) => allPairs(scaled, level)) }
      : { first: scaled, seconds };
  });
}

/** A window of `2 · radius + 1` squared values from each level, round where `flow` points. */
export function lookUp(pyramid: CorrelationPyramid, flow: Tensor4D, radius: number): Tensor4D {
  return tidy(() => {
    const targets = add(flow, pixelGrid(flow.shape[1], flow.shape[2]));
    const at = (level: number): Tensor4D => div(targets, 2 ** level);

    return concat(
      'volumes' in pyramid
        ? pyramid.volumes.map((volume, level) => lookUpWindows(volume, at(level), radius))
        : pyramid.seconds.map((second, level) =>
            correlateWindows(pyramid.first, second, at(level), radius),
          ),
    );
  });
}

function allPairs(first: Tensor4D, second: Tensor4D): Tensor4D {
  const [batch, height, width, channels] = second.shape;
  const [rows, columns] = [first, second].map((x) => reshape(x, [batch, -1, channels]));
  return reshape(matMul(rows, columns, { transposeB: true }), [-1, height, width, 1]);
}

function pixelGrid(height: number, width: number): Tensor4D {
  const values = new Float32Array(height * width * 2);
  for (let y = 0, index = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      values[index++] = x;
      values[index++] = y;
    }
  }
  return tensor(values, [1, height, width, 2]);
}
