import { describe, expect, it } from 'vitest';

import { Random } from '../../src/random/index.js';

const COUNT = 20_000;

function draws(draw: (index: number) => number) {
  return Array.from({ length: COUNT }, (_, index) => draw(index));
}

function moment(values: number[], power: number) {
  return values.reduce((total, value) => total + value ** power, 0) / values.length;
}

/** Each outcome must come up within four standard deviations of its fair share. */
function expectFair(outcomes: unknown[], kinds: number) {
  const counts = new Map<unknown, number>();
  outcomes.forEach((outcome) => counts.set(outcome, (counts.get(outcome) ?? 0) + 1));

  expect(counts.size).toBe(kinds);
  for (const count of counts.values()) {
    expect(Math.abs(count - outcomes.length / kinds)).toBeLessThan(
      4 * Math.sqrt(outcomes.length / kinds),
    );
  }
}

describe('Random', () => {
  it('keeps the sequence that saved runs depend on', () => {
    const random = new Random(7, 'crop', 3);
    // From a separate implementation of sfc32 and of the key's hash, in Python.
    const expected = [3862188659, 494008729, 1101885555, 829809502, 4048350934];
    expect(expected.map(() => random.uniform(0, 2 ** 32))).toEqual(expected);
  });

  it('tells apart keys whose parts are cut differently', () => {
    expect(new Random(1, 23).uniform()).not.toBe(new Random(12, 3).uniform());
  });

  it('gives unrelated first numbers to neighbouring keys', () => {
    const tenth = (index: number) => new Random(0, index).integer(0, 9);
    expectFair(
      draws((index) => 10 * tenth(2 * index) + tenth(2 * index + 1)),
      100,
    );
  });

  it('draws uniform numbers that do not depend on the one before', () => {
    const random = new Random(1);
    const tenth = () => Math.floor(random.uniform(-5, 5));
    expectFair(
      draws(() => 10 * tenth() + tenth()),
      100,
    );
  });

  it('includes both ends of a range of integers', () => {
    const random = new Random(2);
    const values = draws(() => random.integer(-2, 3));
    expectFair(values, 6);
    expect([Math.min(...values), Math.max(...values)]).toEqual([-2, 3]);
  });

  it('draws normal numbers with the right moments', () => {
    const random = new Random(3);
    const standard = draws(() => (random.normal(5, 2) - 5) / 2);
    expect(Math.abs(moment(standard, 1))).toBeLessThan(0.03);
    expect(Math.abs(moment(standard, 2) - 1)).toBeLessThan(0.04);
    expect(Math.abs(moment(standard, 4) - 3)).toBeLessThan(0.3);
  });

  it('is fair in chances, choices and permutations', () => {
    const random = new Random(4);
    expect(
      moment(
        draws(() => Number(random.chance(0.2))),
        1,
      ),
    ).toBeCloseTo(0.2, 1.7);
    expectFair(
      draws(() => random.choice([1, 2, 3])),
      3,
    );
    expectFair(
      draws(() => Number(random.permutation(4).join(''))),
      24,
    );
  });
});
