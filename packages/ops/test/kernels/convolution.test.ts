import fc from 'fast-check';
import { expect, test } from 'vitest';

import { loadAddon } from '../../src/backends/native/addon.js';
import { concat, conv2d, differentiate, mul, sizeOf, sum, variable } from '../../src/index.js';
import { convGeometry } from '../../src/primitives/conv-geometry.js';
import { between, expectValues, forAll, onEveryTarget, randomTensors } from './targets.js';

const TOLERANCE = 2e-5;

/** All three passes, by the definition, in double precision. */
function plainConv(x, w, g, geometry) {
  const { input, weight, output, stride, padding, dilation, groups } = geometry;
  const y = new Float64Array(sizeOf(output));
  const dx = new Float64Array(x.length);
  const dw = new Float64Array(w.length);
  const taps = weight[2] * weight[3];

  for (let pixel = 0; pixel < y.length / output[3]; pixel++) {
    const image = Math.floor(pixel / (output[1] * output[2]));
    for (let tap = 0; tap < taps; tap++) {
      const top = (Math.floor(pixel / output[2]) % output[1]) * stride[0] - padding[0];
      const row = top + Math.floor(tap / weight[3]) * dilation[0];
      const column = (pixel % output[2]) * stride[1] - padding[1] + (tap % weight[3]) * dilation[1];
      if (row < 0 || row >= input[1] || column < 0 || column >= input[2]) {
        continue;
      }

      for (let o = 0; o < output[3]; o++) {
        const group = Math.floor(o / (output[3] / groups));
        for (let i = 0; i < weight[1]; i++) {
          const xAt =
            ((image * input[1] + row) * input[2] + column) * input[3] + group * weight[1] + i;
          const wAt = (o * weight[1] + i) * taps + tap;
          const yAt = pixel * output[3] + o;
          y[yAt] += x[xAt] * w[wAt];
          dx[xAt] += g[yAt] * w[wAt];
          dw[wAt] += g[yAt] * x[xAt];
        }
      }
    }
  }
  return { y, dx, dw };
}

function pair(min, max) {
  return fc.tuple(between(min, max), between(min, max));
}

function convolutions(ranges) {
  return fc
    .record({
      batch: between(1, 3),
      slack: pair(0, 9),
      kernel: pair(1, 5),
      stride: pair(1, 3),
      padding: pair(0, 3),
      dilation: pair(1, 3),
      groups: fc.constant(1),
      ...ranges,
    })
    .map(({ batch, slack, kernel, inputs, outputs, ...options }) => {
      const { dilation, padding, groups } = options;
      const size = kernel.map(
        (length, axis) =>
          Math.max((length - 1) * dilation[axis] + 1 - 2 * padding[axis], 1) + slack[axis],
      );
      const weight = [outputs * groups, inputs, ...kernel];
      return convGeometry([batch, ...size, inputs * groups], weight, options);
    });
}

const one = fc.constant(1);
const plain3 = {
  kernel: fc.constant([3, 3]),
  stride: fc.constant([1, 1]),
  dilation: fc.constant([1, 1]),
};
const wide = { stride: plain3.stride, inputs: between(8, 19), outputs: between(6, 21) };
const strided = {
  ...plain3,
  stride: fc.constant([2, 2]),
  inputs: between(32, 35),
  outputs: between(32, 35),
};

const FAMILIES = [
  [
    'winograd',
    '3×3',
    { ...plain3, inputs: between(8, 40), outputs: between(1, 85), slack: pair(6, 14) },
    25,
  ],
  [
    'winograd',
    'many tiles',
    { ...plain3, inputs: between(8, 9), outputs: between(8, 17), slack: pair(35, 60) },
    4,
  ],
  [
    'winograd',
    'deep 3×3',
    { ...plain3, inputs: between(257, 300), outputs: between(4, 9), slack: pair(6, 7) },
    2,
  ],
  ['winograd', 'dilated 3×3', { ...wide, ...plain3, dilation: pair(1, 4), slack: pair(12, 20) }, 6],
  [
    'winograd',
    '1×5 and 5×1',
    { ...wide, kernel: fc.constantFrom([1, 5], [5, 1]), dilation: pair(1, 2), slack: pair(8, 17) },
    10,
  ],
  [
    'winograd',
    '7×7',
    { ...wide, kernel: fc.constant([7, 7]), dilation: pair(1, 2), slack: pair(3, 6) },
    4,
  ],
  [
    'winograd',
    'deep and wide 3×3',
    {
      ...plain3,
      batch: one,
      inputs: between(256, 259),
      outputs: between(256, 259),
      padding: pair(0, 1),
      slack: pair(5, 6),
    },
    1,
  ],
  ['winograd', '3×3 at stride 2', { ...strided, batch: between(2, 3), slack: pair(21, 25) }, 3],
  [
    'winograd',
    'many tiles at stride 2',
    { ...strided, batch: one, inputs: fc.constant(32), slack: pair(56, 58) },
    1,
  ],
  ['gemm', 'any kernel', { inputs: between(1, 7), outputs: between(1, 70) }, 50],
  [
    'gemm',
    'many pixels',
    { inputs: between(1, 3), outputs: between(1, 7), slack: pair(30, 50) },
    6,
  ],
  ['gemm', 'wide', { inputs: between(1, 3), outputs: between(185, 400), kernel: pair(1, 2) }, 5],
  ['gemm', 'deep', { inputs: between(30, 70), outputs: between(1, 20), kernel: pair(4, 5) }, 5],
  [
    'gemm',
    'groups',
    { inputs: between(2, 19), outputs: between(1, 19), groups: between(2, 4) },
    20,
  ],
  [
    'narrow',
    'a few outputs',
    { inputs: between(96, 110), outputs: between(1, 3), kernel: pair(2, 3), stride: plain3.stride },
    5,
  ],
  [
    'gemm',
    'a few inputs, whose gradient is narrow',
    { inputs: between(1, 2), outputs: between(96, 110), kernel: pair(1, 4) },
    6,
  ],
  ['depthwise', 'a group a channel', { inputs: one, outputs: one, groups: between(2, 40) }, 30],
];

onEveryTarget(() => {
  test.each(FAMILIES)(
    '%s, %s: all three passes match the definition',
    (algorithm, _, ranges, runs) => {
      forAll(
        convolutions(ranges),
        (geometry, random) => {
          expect(loadAddon().planConv(geometry, 'forward').algorithm).toBe(algorithm);
          const [x, w, g] = [geometry.input, geometry.weight, geometry.output].map((s) =>
            random(s),
          );
          const expected = plainConv(x.dataSync(), w.dataSync(), g.dataSync(), geometry);

          const { value, gradients } = differentiate(() => {
            const y = conv2d(x, w, geometry);
            return { y, loss: sum(mul(y, g)) };
          }, [x, w]);

          expectValues(value.y, expected.y, TOLERANCE);
          expectValues(gradients[0], expected.dx, TOLERANCE);
          expectValues(gradients[1], expected.dw, TOLERANCE);
        },
        runs,
      );
    },
  );

  test('joined inputs, bias, activation and a residual are applied in one pass', () => {
    const usual = fc.record({
      size: pair(1, 13),
      channels: fc.array(between(1, 20), { minLength: 1, maxLength: 4 }),
      outputs: between(1, 70),
      kernel: fc.constantFrom(1, 3, 3),
      hasOneSlope: fc.boolean(),
    });
    const narrow = usual.map((given) => ({
      ...given,
      channels: [...given.channels, 96],
      outputs: 1 + (given.outputs % 3),
    }));
    const cases = fc.oneof({ arbitrary: usual, weight: 4 }, { arbitrary: narrow, weight: 1 });

    forAll(
      cases,
      ({ size, channels, outputs, kernel, hasOneSlope }, random) => {
        const parts = channels.map((count) => random([2, ...size, count]));
        const x = concat(parts);
        const w = random([outputs, x.shape[3], kernel, kernel]);
        const [bias, slope] = [random([outputs]), random([hasOneSlope ? 1 : outputs])];
        const geometry = convGeometry(x.shape, w.shape, { padding: 1 });

        const [biases, slopes] = [bias.dataSync(), slope.dataSync()];
        const noGradient = new Float32Array(sizeOf(geometry.output));
        const expected = plainConv(x.dataSync(), w.dataSync(), noGradient, geometry)
          .y.map((value, i) => value + biases[i % outputs])
          .map((value, i) => (value > 0 ? value : value * slopes[i % slopes.length]));

        expectValues(conv2d(parts, w, { padding: 1, bias, slope }), expected, TOLERANCE);

        const residual = random([...geometry.output]);
        const sums = residual.dataSync().map((value, i) => value + expected[i]);
        expectValues(conv2d(parts, w, { padding: 1, bias, slope, residual }), sums, TOLERANCE);
      },
      30,
    );
  });

  test('joined inputs, bias and activation are applied at stride 2 too', () => {
    const random = randomTensors(2);
    const parts = [random([1, 31, 32, 13]), random([1, 31, 32, 21])];
    const [x, w, bias] = [concat(parts), random([33, 34, 3, 3]), random([33])];
    const options = { stride: 2, padding: 1 };
    const geometry = convGeometry(x.shape, w.shape, options);

    const biases = bias.dataSync();
    const noGradient = new Float32Array(sizeOf(geometry.output));
    const expected = plainConv(x.dataSync(), w.dataSync(), noGradient, geometry)
      .y.map((value, i) => value + biases[i % biases.length])
      .map((value) => Math.max(value, 0.2 * value));

    expect(loadAddon().planConv(geometry, 'forward').algorithm).toBe('winograd');
    expectValues(conv2d(parts, w, { ...options, bias, slope: 0.2 }), expected, TOLERANCE);
  });

  test.each([
    ['dilated', { padding: 2, dilation: 2 }],
    ['strided', { padding: 1, stride: 2 }],
    ['grouped', { padding: 1, groups: 2 }],
    ['depthwise', { padding: 1, groups: 34 }],
  ])('a residual is added once to each pixel of a %s convolution', (_, options) => {
    const random = randomTensors(3);
    const [x, w] = [random([2, 31, 29, 34]), random([34, 34 / (options.groups ?? 1), 3, 3])];
    const geometry = convGeometry(x.shape, w.shape, options);
    const residual = random([...geometry.output]);

    const { y } = plainConv(x.dataSync(), w.dataSync(), new Float32Array(residual.size), geometry);
    const expected = residual.dataSync().map((value, i) => value + y[i]);
    expectValues(conv2d(x, w, { ...options, residual }), expected, TOLERANCE);
  });

  test('a weight that is assigned new values is packed again', () => {
    const random = randomTensors(1);
    const x = random([1, 9, 9, 8]);
    const weight = variable(random([4, 8, 3, 3]));
    const doubled = mul(conv2d(x, weight), 2).dataSync();

    weight.assign(mul(weight, 2));

    expectValues(conv2d(x, weight), doubled, 1e-6);
  });
});
