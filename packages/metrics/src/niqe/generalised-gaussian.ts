/** An asymmetric generalised Gaussian: a shape, and a scale for each side of zero. */
export interface GeneralisedGaussian {
  readonly shape: number;
  readonly left: number;
  readonly right: number;
  readonly mean: number;
}

/** NIQE picks its shape from the grid 0.2, 0.201, ..., 10. */
const LEAST_SHAPE = 0.2;
const SHAPE_STEP = 0.001;
const LAST_STEP = 9800;

/** From here on, three terms of Stirling's series are right to 1e-12. */
const STIRLING_FROM = 20;

/**
 * Fits by matching moments (Lasmar, Stitou and Berthoumieu, 2009). A side without values has a scale
 * of NaN, and the shape is then the least one, as in MATLAB and BasicSR.
 */
export function fitGeneralisedGaussian(values: Float64Array): GeneralisedGaussian {
  let [leftSquares, leftCount, rightSquares, rightCount, magnitudes] = [0, 0, 0, 0, 0];
  for (const value of values) {
    magnitudes += Math.abs(value);
    if (value < 0) {
      leftSquares += value * value;
      leftCount += 1;
    } else if (value > 0) {
      rightSquares += value * value;
      rightCount += 1;
    }
  }

  const leftDeviation = Math.sqrt(leftSquares / leftCount);
  const rightDeviation = Math.sqrt(rightSquares / rightCount);
  const skew = leftDeviation / rightDeviation;
  const ratio = magnitudes ** 2 / (values.length * (leftSquares + rightSquares));
  const shape = shapeWithRatio((ratio * (skew ** 3 + 1) * (skew + 1)) / (skew ** 2 + 1) ** 2);

  const toScale = Math.sqrt(gamma(1 / shape) / gamma(3 / shape));
  const [left, right] = [leftDeviation * toScale, rightDeviation * toScale];
  return { shape, left, right, mean: ((right - left) * gamma(2 / shape)) / gamma(1 / shape) };
}

/** The ratio rises with the shape, so a bisection finds the nearest point of the grid. */
function shapeWithRatio(ratio: number): number {
  const shapeAt = (step: number): number => LEAST_SHAPE + step * SHAPE_STEP;
  let [low, high] = [0, LAST_STEP];

  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = momentRatio(shapeAt(middle)) < ratio ? [middle, high] : [low, middle];
  }
  const halfway = (momentRatio(shapeAt(low)) + momentRatio(shapeAt(high))) / 2;
  return shapeAt(ratio > halfway ? high : low);
}

/** The squared mean magnitude over the mean square, for the symmetric distribution of a shape. */
function momentRatio(shape: number): number {
  return gamma(2 / shape) ** 2 / (gamma(1 / shape) * gamma(3 / shape));
}

/** The gamma function of a positive number. */
function gamma(x: number): number {
  if (x < STIRLING_FROM) {
    return gamma(x + 1) / x;
  }
  const series = 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5);
  return Math.sqrt((2 * Math.PI) / x) * Math.exp(x * Math.log(x) - x + series);
}
