import fc from 'fast-check';
import { expect, test } from 'vitest';

import * as ops from '../../src/index.js';
import { between, expectValues, forAll, onEveryTarget, reader, tabulate } from './targets.js';

const total = (values) => values.reduce((a, b) => a + b, 0);

const attentionCases = fc.record({
  batch: between(1, 2),
  masks: between(1, 2),
  tokens: fc.oneof(between(1, 20), fc.constantFrom(49, 64, 70)),
  heads: between(1, 3),
  headSize: fc.oneof(between(1, 9), fc.constantFrom(16, 30)),
  scale: fc.constantFrom(undefined, 0.7),
});

function attentionInputs({ batch, masks, tokens, heads, headSize, scale }, random) {
  const qkv = random([batch * masks, tokens, 3 * heads * headSize]);
  const mask = ops.mul(ops.greater(random([masks, tokens, tokens]), 0.5), -100);
  return [qkv, { bias: random([heads, tokens, tokens]), mask, scale }];
}

function plainAttention(qkv, { bias, mask, scale }) {
  const [sequences, tokens, width] = qkv.shape;
  const [heads, size] = [bias.shape[0], width / 3 / bias.shape[0]];
  const [values, biasAt, maskAt] = [qkv.dataSync(), reader(bias), reader(mask)];

  return tabulate([sequences, tokens, heads], ([sequence, query, head]) => {
    const part = (token, which) => {
      const start = (sequence * tokens + token) * width + (which * heads + head) * size;
      return [...values.subarray(start, start + size)];
    };
    const own = part(query, 0);
    const powers = Array.from({ length: tokens }, (_, key) => {
      const product = total(part(key, 1).map((value, i) => value * own[i]));
      const offset = biasAt([head, query, key]) + maskAt([sequence, query, key]);
      return Math.exp(product * (scale ?? size ** -0.5) + offset);
    });
    const rows = powers.map((_, key) => part(key, 2));
    return own.map(
      (_, i) => total(powers.map((power, key) => power * rows[key][i])) / total(powers),
    );
  }).flat();
}

onEveryTarget(() => {
  test('attention matches its definition, whether or not a gradient is recorded', () => {
    forAll(
      attentionCases,
      (sizes, random) => {
        const [qkv, options] = attentionInputs(sizes, random);
        const expected = plainAttention(qkv, options);
        const { value } = ops.differentiate(() => {
          const mixed = ops.selfAttention(qkv, options);
          return { loss: ops.sum(mixed), mixed };
        }, [qkv]);

        expectValues(ops.selfAttention(qkv, options), expected, 2e-5);
        expectValues(value.mixed, expected, 2e-5);
      },
      8,
    );
  });

  test('attention takes scores whose powers would overflow', () => {
    const qkv = ops.tensor([30, 30, 1, -30, -30, 2], [1, 2, 3]);
    expectValues(ops.selfAttention(qkv, { bias: ops.zeros([1, 2, 2]) }), [1, 2], 1e-6);
  });

  test('attention names shapes that do not fit', () => {
    const options = { bias: ops.zeros([2, 4, 4]), mask: ops.zeros([2, 4, 4]) };
    for (const shape of [
      [2, 4, 9],
      [3, 4, 6],
      [2, 5, 6],
    ]) {
      expect(() => ops.selfAttention(ops.zeros(shape), options)).toThrow(ops.formatShape(shape));
    }
  });

  test('layer normalisation matches its definition, even beside a large mean', () => {
    const cases = fc.tuple(
      fc.oneof(between(1, 5), between(200, 400)),
      between(8, 70),
      fc.constantFrom(0, 100),
    );
    forAll(
      cases,
      ([rows, width, centre], random) => {
        const x = random([rows, width], centre - 1, centre + 1);
        const [weight, bias] = [random([width]), random([width])];
        const [values, gains, shifts] = [x, weight, bias].map((each) => [...each.dataSync()]);

        const expected = tabulate([rows], ([index]) => {
          const row = values.slice(index * width, (index + 1) * width);
          const mean = total(row) / width;
          const deviation = Math.sqrt(
            total(row.map((value) => (value - mean) ** 2)) / width + 0.01,
          );
          return row.map((value, i) => ((value - mean) / deviation) * gains[i] + shifts[i]);
        });
        const result = ops.layerNorm(x, [width], { weight, bias, epsilon: 0.01 });
        expectValues(result, expected.flat(), centre ? 1e-4 : 1e-6);
      },
      20,
    );
  });
});
