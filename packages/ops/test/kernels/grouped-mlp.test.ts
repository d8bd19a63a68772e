import fc from 'fast-check';
import { expect, test } from 'vitest';

import * as ops from '../../src/index.js';
import { between, expectValues, forAll, onEveryTarget, randomTensors } from './targets.js';

const SLOPE = 0.2;

const width = fc.oneof(between(1, 20), fc.constantFrom(16, 32, 70));
const cases = fc.record({
  partWidths: fc.array(width, { minLength: 1, maxLength: 3 }),
  layerWidths: fc.array(width, { minLength: 1, maxLength: 3 }),
  runs: fc.array(fc.tuple(between(0, 3), fc.oneof(between(1, 7), between(40, 300))), {
    minLength: 1,
    maxLength: 6,
  }),
  lastSlope: fc.constantFrom(SLOPE, 1),
});

function operands({ partWidths, layerWidths, runs }, random) {
  const groups = Int32Array.from(runs.flatMap(([group, length]) => Array(length).fill(group)));
  const widths = [partWidths.reduce((a, b) => a + b), ...layerWidths];
  const layers = layerWidths.map((outputs, n) => ({
    weight: random([4, widths[n], outputs]),
    bias: random([4, 1, outputs]),
  }));
  return { parts: partWidths.map((each) => random([groups.length, each])), layers, groups };
}

function plainMlp({ parts, layers, groups }, lastSlope) {
  const inputs = parts.map((part) => part.arraySync());
  const plain = layers.map(({ weight, bias }) => [weight.arraySync(), bias.arraySync()]);
  return [...groups].flatMap((group, row) =>
    plain.reduce(
      (x, [weight, bias], n) =>
        bias[group][0].map((start, output) => {
          const sum = x.reduce(
            (total, value, i) => total + value * weight[group][i][output],
            start,
          );
          return sum > 0 ? sum : sum * (n === layers.length - 1 ? lastSlope : SLOPE);
        }),
      inputs.flatMap((part) => part[row]),
    ),
  );
}

onEveryTarget(() => {
  test('each row passes through the MLP of its group', () => {
    const check = ({ lastSlope, ...sizes }, random) => {
      const given = operands(sizes, random);
      const { parts, layers, groups } = given;
      const result = ops.groupedMlp(parts, layers, groups, { slope: SLOPE, lastSlope });
      expectValues(result, plainMlp(given, lastSlope), 1e-5);
    };
    forAll(cases, check, 15);
  });

  test('a group that has no MLP, and a layer of the wrong width, are refused', () => {
    ops.tidy(() => {
      const sizes = { partWidths: [2], layerWidths: [3], runs: [[0, 1]] };
      const { parts, layers, groups } = operands(sizes, randomTensors(1));
      expect(() => ops.groupedMlp(parts, layers, Int32Array.of(4))).toThrow('no group 4 among 4');
      expect(() => ops.groupedMlp(parts, [...layers, ...layers], groups)).toThrow('do not fit');
    });
  });
});
