import { readFileSync } from 'node:fs';

import { ones, useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { saveFeatureWeights } from '#test-support/feature-weights';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { CLIPLoss } from '../src/index.js';

beforeAll(() => useBackend());

const [START, END] = [38, 39];

/** Has the layout of the reference case: images of 24 pixels, and texts of up to 9 tokens. */
async function tinyClipLoss() {
  const { weights } = JSON.parse(
    readFileSync(testData('reference', 'losses', 'clip.json'), 'utf8'),
  );
  const layout = weights.map(([key, shape]) => [
    key,
    { shape, size: shape.reduce((a, b) => a * b, 1) },
  ]);
  const clipType = await saveFeatureWeights(scratchFolder(), {
    stateDict: () => layout,
    dispose() {},
  });

  const loss = new CLIPLoss({ clipModel: { clipType, inSize: 12, scaleFactor: 2, poolSize: 24 } });
  await loss.prepare();
  return loss;
}

test('padding changes nothing, whether it is zeros or end marks', async () => {
  const texts = [
    [START, 5, END],
    [START, 5, END, 0, 0],
    [START, 5, END, END],
    [START, 6, END],
  ];
  const [bare, zeros, marks, other] = await (
    await tinyClipLoss()
  )
    .call(ones([1, 12, 12, 3]), texts)
    .data();
  expect([zeros, marks]).toEqual([bare, bare]);
  expect(other).not.toBe(bare);
});

test('a text or an image that CLIP cannot take is explained', async () => {
  const loss = await tinyClipLoss();
  const image = ones([1, 12, 12, 3]);

  for (const text of [
    [START, 5],
    [START, 40, END],
    [...Array(9).fill(1), END],
  ]) {
    expect(() => loss.call(image, [text])).toThrow('the end mark 39 among the first 9');
  }
  expect(() => loss.call(ones([1, 32, 32, 3]), [[START, END]])).toThrow('in_size');
  expect(() => new CLIPLoss({ clipModel: { clipType: 'RN50' } })).toThrow('not supported');
});
