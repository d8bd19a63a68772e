import { Image, readImage } from '@limpid/fileio/image';
import { liveTensors } from '@limpid/ops';
import { afterAll, beforeAll, expect, test } from 'vitest';

import { testData } from '#test-support/paths';

import { createFlowEstimator } from '../../src/index.js';

let estimator;
let photo;

beforeAll(async () => {
  estimator = await createFlowEstimator({ threads: 1 });
  photo = await readImage(testData('photos', 'chelsea.png'));
});
afterAll(() => estimator.dispose());

function frameOf(width, height, valueAt) {
  const data = Uint8Array.from({ length: width * height * 3 }, (_, index) => {
    const pixel = Math.floor(index / 3);
    return valueAt(pixel % width, Math.floor(pixel / width), index % 3);
  });
  return new Image({ width, height, channels: 3, data });
}

const photoAt = (x, y, channel) => photo.data[((80 + y) * photo.width + 130 + x) * 3 + channel];

test.each([
  [0, 0, 1],
  [1, -2, 1],
  [-13, 9, 1],
  [3, 4, 0.85],
])('it finds a shift of (%i, %i) at %f of the light', async (u, v, light) => {
  const first = frameOf(131, 97, photoAt);
  const second = frameOf(131, 97, (x, y, channel) => light * photoAt(x - u, y - v, channel));
  const flow = await estimator.run(first, second);

  for (const x of [20, 65, 110]) {
    for (const y of [20, 48, 76]) {
      const [right, down] = flow.at(x, y);
      expect(Math.hypot(right - u, down - v)).toBeLessThan(0.15);
    }
  }
});

test.each([
  ['a flat frame', () => 255],
  ['one hard edge', (x) => (x < 20 ? 0 : 255)],
  ['diagonal stripes', (x, y) => ((x + y) & 2 ? 0 : 255)],
])('%s that stands still has no flow', async (_, valueAt) => {
  const frame = frameOf(40, 33, valueAt);
  const { data } = await estimator.run(frame, frame);
  expect(Math.max(...data.map(Math.abs))).toBeLessThan(1e-3);
});

test('progress rises to its total, and a run that is stopped frees its tensors', async () => {
  const frame = frameOf(50, 25, photoAt);
  const seen = [];
  await estimator.run(frame, frame, { iters: 2, onProgress: (progress) => seen.push(progress) });

  // The levels are 13×7, 25×13 and 50×25.
  expect(seen.map(({ done }) => done)).toEqual([0, 91, 182, 507, 832, 2082, 3332]);
  expect(seen.at(-1).total).toBe(3332);

  const before = liveTensors();
  const controller = new AbortController();
  const onProgress = ({ done }) => done > 200 && controller.abort();
  const stopped = estimator.run(frame, frame, { signal: controller.signal, onProgress });
  await expect(stopped).rejects.toThrow(/abort/);
  expect(liveTensors()).toBe(before);
});
