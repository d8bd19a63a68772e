// Not in the paper. An encoder needs long training before it can average over a mask or compare the two
// sides of its edge, so a small network is handed these measurements beside what its encoder finds.
// Trained weights depend on every constant here and on the order of the results.
import {
  abs,
  add,
  avgPool2d,
  concat,
  div,
  exp,
  log,
  matMul,
  mul,
  narrow,
  reshape,
  split,
  sqrt,
  square,
  sub,
  sum,
  tensor,
  type Tensor,
  type Tensor2D,
  type Tensor3D,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import type { Composite } from '../composite.js';

const PER_REGION = 14;
const OF_EDGE = 22;
export const STATISTICS = 3 * PER_REGION + OF_EDGE + 1;

/** From RGB to luma, red less luma and blue less luma. */
const OPPONENT = [0.299, 0.701, -0.299, 0.587, -0.587, -0.587, 0.114, -0.114, 0.886];
/** How closely a soft maximum follows the brightest pixels. */
const SHARPNESS = 6;
/** An empty region is measured as the whole picture. */
const LEAST_WEIGHT = 1e-9;
/** Differences below this, of a range of 2, count as none when pixels are weighed by them. */
const NOISE = 0.03;
const MEDIAN_ROUNDS = 3;

/**
 * `STATISTICS` numbers for each picture: the foreground's colours, how they differ from those of
 * the background and of its nearer part, the step across the edge, and the foreground's size.
 */
export function regionStatistics({ image, mask }: Composite): Tensor2D {
  return tidy(() => {
    const [batch, side] = image.shape;
    const opponent = reshape(
      matMul(reshape(image, [-1, 3]), tensor(OPPONENT, [3, 3])),
      image.shape,
    );
    const luma = narrow(opponent, 3, 0, 1);
    const texture = abs(sub(luma, blur(luma, 1)));

    // The fourth power leaves out the pixels in which the two are mixed.
    const [inside, outside] = [mask, sub(1, mask)].map((share) => square(square(share)));
    const near = mul(outside, blur(mask, side / 8));
    const regions = describeRegions(image, opponent, texture, concat([inside, outside, near]));
    const [foreground, ...others] = split(regions, 3, 1);

    const parts = [
      foreground,
      ...others.map((other) => sub(foreground, other)),
      ...describeEdge(opponent, texture, inside, outside),
      root(div(sum(mask, [1, 2, 3]), side * side)),
    ];
    return concat(parts.map((part): Tensor2D => reshape(part, [batch, -1])));
  });
}

/** By region: means, texture, colourfulness, deviations, and each of RGB's soft extremes. */
function describeRegions(
  image: Tensor4D,
  opponent: Tensor4D,
  texture: Tensor4D,
  regions: Tensor4D,
): Tensor {
  const squares = square(opponent);
  const chroma = root(add(narrow(squares, 3, 1, 1), narrow(squares, 3, 2, 1)));
  const high = exp(mul(image, SHARPNESS));
  const means = average(
    concat<Tensor>([opponent, texture, chroma, squares, high, div(1, high)]),
    regions,
  );

  const deviations = root(sub(narrow(means, 2, 5, 3), square(narrow(means, 2, 0, 3))));
  const extremes = div(log(narrow(means, 2, 8, 6)), SHARPNESS);
  return concat<Tensor>([narrow(means, 2, 0, 5), deviations, extremes]);
}

/** The step from outside to inside, estimated in several ways, and how far they can be trusted. */
function describeEdge(
  opponent: Tensor4D,
  texture: Tensor4D,
  inside: Tensor4D,
  outside: Tensor4D,
): Tensor[] {
  const [inner, outer] = [inside, outside].map((region) => {
    const weight = add(blur(region, 1), LEAST_WEIGHT);
    return { weight, colours: div(blur(mul(opponent, region), 1), weight) };
  });
  const edge = mul(inner.weight, outer.weight);
  const step = sub(inner.colours, outer.colours);

  const moments = concat([step, square(step), inner.colours, mul(step, inner.colours), texture]);
  const means = average(moments, edge);
  const [meanStep, meanSquare, meanInner, meanProduct] = split(narrow(means, 2, 0, 12), 4, 2);

  // Much of an edge may be an object's own outline, which a geometric median passes over.
  const distanceFrom = (centre: Tensor): Tensor =>
    root(sum(square(sub(step, reshape(centre, [-1, 1, 1, 3]))), 3, { keepDims: true }));
  let median: Tensor = meanStep;
  for (let round = 0; round < MEDIAN_ROUNDS; round++) {
    median = average(step, div(edge, add(distanceFrom(median), NOISE)));
  }
  const distance = distanceFrom(median);

  return [
    meanStep,
    median,
    average(step, div(edge, square(add(distanceFrom(mul(median, 0)), NOISE)))),
    root(sub(meanSquare, square(meanStep))),
    meanInner,
    sub(meanProduct, mul(meanStep, meanInner)),
    narrow(means, 2, 12, 1),
    average(concat([distance, log(add(distance, NOISE)), exp(div(distance, -2 * NOISE))]), edge),
  ];
}

/** `[batch, regions, channels]`, where `weights` has a channel for each region. */
function average(values: Tensor, weights: Tensor): Tensor3D {
  const rowsOf = (x: Tensor): Tensor3D => reshape(x, [x.shape[0], -1, x.shape[3]!]);
  const rows = add(rowsOf(weights), LEAST_WEIGHT);
  const totals = reshape(sum(rows, 1), [rows.shape[0], -1, 1]);
  return div(matMul(rows, rowsOf(values), { transposeA: true }), totals);
}

function blur(x: Tensor4D, radius: number): Tensor4D {
  return avgPool2d(x, 2 * radius + 1, { stride: 1, padding: radius, countIncludePad: false });
}

/** Rounding can leave a variance just below zero, and a root has no slope at zero. */
function root(x: Tensor): Tensor {
  return sqrt(add(abs(x), 1e-6));
}
