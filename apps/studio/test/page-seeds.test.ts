import { expect, test } from 'vitest';

import { parseSeeds } from '../src/page/tasks/generate/seeds.js';

test('seeds are numbers and ranges, however they are spaced', () => {
  expect(parseSeeds(' 5,1 3 – 4,, 1, 4294967295', 8)).toEqual([5, 1, 3, 4, 4294967295]);
  expect(parseSeeds(' ', 8)).toEqual([]);
});

test.each(['x', '-1', '1.5', '3-1', '1-2-3', '4294967296'])('"%s" is refused by name', (text) => {
  expect(() => parseSeeds(text, 8)).toThrow(`"${text}" is not a seed`);
});

test('a vast range is refused without being listed', () => {
  expect(() => parseSeeds('0-4000000000', 8)).toThrow('more than 8 seeds');
});
