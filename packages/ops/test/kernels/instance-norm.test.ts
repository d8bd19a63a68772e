import fc from 'fast-check';
import { test } from 'vitest';

import * as ops from '../../src/index.js';
import { between, expectValues, forAll, onEveryTarget } from './targets.js';

const EPSILON = 0.01;

const cases = fc.record({
  shape: fc.tuple(between(1, 2), between(2, 25), between(1, 25), between(1, 21)),
  centre: fc.constantFrom(0, 100),
  isAffine: fc.boolean(),
});

function plainInstanceNorm(x, { weight, bias }) {
  const [batch, height, width, channels] = x.shape;
  const [values, gains, shifts] = [x, weight, bias].map((each) => each?.dataSync());
  const pixels = height * width;
  const result = new Float64Array(x.size);

  for (let plane = 0; plane < batch * channels; plane++) {
    const channel = plane % channels;
    const first = (plane - channel) * pixels + channel;
    const places = Array.from({ length: pixels }, (_, pixel) => first + pixel * channels);
    const meanOf = (term) => places.reduce((total, i) => total + term(values[i]), 0) / pixels;
    const mean = meanOf((value) => value);
    const deviation = Math.sqrt(meanOf((value) => (value - mean) ** 2) + EPSILON);
    for (const i of places) {
      result[i] =
        ((values[i] - mean) / deviation) * (gains?.[channel] ?? 1) + (shifts?.[channel] ?? 0);
    }
  }
  return result;
}

onEveryTarget(() => {
  test('instance normalisation matches its definition, even beside a large mean', () => {
    const check = ({ shape, centre, isAffine }, random) => {
      // Rows differ in their means, so that pieces of the image do too.
      const x = ops.add(random(shape, centre - 1, centre + 1), random([shape[1], 1, 1]));
      const affine = isAffine ? { weight: random([shape[3]]), bias: random([shape[3]]) } : {};
      const result = ops.instanceNorm(x, { ...affine, epsilon: EPSILON });
      expectValues(result, plainInstanceNorm(x, affine), centre ? 1e-4 : 2e-6);
    };
    forAll(cases, check, 15);
  });
});
