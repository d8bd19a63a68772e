import { expect } from 'vitest';

import {
  add,
  addScaled,
  differentiate,
  gradientsOf,
  liveTensors,
  mul,
  Random,
  type Shape,
  sizeOf,
  sum,
  tensor,
  type Tensor,
  tidy,
  watch,
  withGradients,
} from '../../src/index.js';

const STEP = 2 ** -7;
const TOLERANCE = 0.005;
/** What float32 rounding of a loss's terms does to a difference over {@link STEP}. */
const ROUNDING = 1e-4;

/** An input: a shape to fill with values from -1 to 1, or a function that draws it. */
export type Input = Shape | ((random: Random) => Tensor);

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each operation has its own ranks
export type Operation = (...inputs: any[]) => Tensor;

export function filled(shape: Shape, draw: () => number) {
  return tensor(Array.from({ length: sizeOf(shape) }, draw), shape);
}

export function between(low: number, high: number, shape: Shape): Input {
  return (random) => filled(shape, () => random.uniform(low, high));
}

/**
 * Different values, each `offset` tenths above a multiple of 0.1, so that a finite difference never
 * steps over a kink at such a multiple or a tie with another value.
 */
export function apart(shape: Shape, offset = 0.5): Input {
  const size = sizeOf(shape);
  return (random) =>
    tensor(
      Array.from(random.permutation(size), (rank) => (rank - (size >> 1) + offset) / 10),
      shape,
    );
}

/**
 * Compares the first and second derivatives of `operation` with central differences, along a random
 * direction for each input, and checks that no tensor is left behind.
 */
export function expectDerivatives(operation: Operation, given: Input[], seed: number) {
  const before = liveTensors();
  tidy(() => {
    const random = new Random(seed);
    const draw = (shape: Shape) => filled(shape, () => random.uniform(-1, 1));
    const inputs = given.map((input) =>
      typeof input === 'function' ? input(random) : draw(input),
    );
    const probe = draw(operation(...inputs).shape);
    const slopeProbes = inputs.map(({ shape }) => draw(shape));

    // The square gives a linear operation a second derivative that is not zero.
    const terms = (xs: Tensor[]) => {
      const y = operation(...xs);
      return mul(probe, addScaled(y, mul(y, y), 0.25));
    };
    const slopeTerms = (xs: Tensor[]) =>
      gradientsOf(terms(xs), xs).map((slope, index) => mul(slope, slopeProbes[index]));

    const directions = inputs.map(({ shape }) => draw(shape));
    expectSlopes('first', (xs) => [terms(xs)], inputs, directions);
    expectSlopes('second', slopeTerms, inputs, directions);
  });
  expect(liveTensors()).toBe(before);
}

/** The loss is the sum of all terms, which the differences add up in double precision. */
function expectSlopes(
  order: string,
  termsOf: (xs: Tensor[]) => Tensor[],
  inputs: Tensor[],
  directions: Tensor[],
) {
  const { gradients } = differentiate(
    () =>
      termsOf(inputs)
        .map((terms) => sum(terms))
        .reduce((a, b) => add(a, b)),
    inputs,
  );

  directions.forEach((direction, index) => {
    const [above, below] = [STEP, -STEP].map((step) => {
      const moved = inputs.with(index, addScaled(inputs[index], direction, step));
      return withGradients(() => termsOf(moved.map(watch))).flatMap(valuesOf);
    });
    const measured = (total(above) - total(below)) / (2 * STEP);
    const shares = gradients[index] ? valuesOf(mul(gradients[index], direction)) : [0];

    const bound = TOLERANCE * Math.hypot(...shares) + ROUNDING * (1 + Math.hypot(...above));
    expect(Math.abs(total(shares) - measured), `${order} derivative, input ${index}`).toBeLessThan(
      bound,
    );
  });
}

export function valuesOf(x: Tensor) {
  return Array.from(x.dataSync());
}

function total(values: number[]) {
  return values.reduce((a, b) => a + b, 0);
}
