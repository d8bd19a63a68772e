/** What keeps the picture out of the noise maps in projection (Karras et al., 2020, appendix D). */
import {
  add,
  avgPool2d,
  div,
  mean,
  mul,
  roll,
  scalar,
  sqrt,
  square,
  sub,
  type Tensor,
  type Tensor4D,
} from '@limpid/ops';

const COARSEST_SIDE = 8;

/** The squared correlations of neighbouring pixels, summed over each map's pyramid. Noise scores near 0. */
export function noisePenalty(maps: readonly Tensor4D[]): Tensor {
  return maps
    .flatMap(pyramidOf)
    .flatMap((level) => [1, 2].map((axis) => square(mean(mul(level, roll(level, 1, axis))))))
    .reduce<Tensor>((total, term) => add(total, term), scalar(0));
}

/** With a mean of 0 and a variance of 1. */
export function standardised(map: Tensor): Tensor {
  const centred = sub(map, mean(map));
  return div(centred, sqrt(mean(square(centred))));
}

function pyramidOf(map: Tensor4D): Tensor4D[] {
  // The mean of four values has half their deviation.
  return map.shape[1] <= COARSEST_SIDE ? [map] : [map, ...pyramidOf(mul(avgPool2d(map, 2), 2))];
}
