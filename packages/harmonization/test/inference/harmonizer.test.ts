import { liveTensors, tensor, tidy } from '@limpid/ops';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { largestDifference, noise, paint, pixelAt } from '#test-support/images';

import { Image } from '../../src/index.js';
import { cutAxis } from '../../src/inference/chunks.js';
import { planWork } from '../../src/inference/work-plan.js';
import { hinetOptions, latticeOf } from '../../src/networks/index.js';
import {
  boxMask,
  isInBox,
  PIXELWISE,
  plainMask,
  tinyHarmonizer,
  tinyNetwork,
} from '../tiny-model.js';

const MODES = ['tiles', 'full', 'lut'];
const photo = new Image(noise(53, 41, 3));
const mask = boxMask(53, 41);

describe.each(MODES)('the mode %s', (mode) => {
  test('gives the same bits whatever the chunk size', async () => {
    const harmonizer = await tinyHarmonizer();
    const image = new Image(noise(53, 41, 3, Uint16Array));
    const options = { mask: plainMask(53, 41), mode };
    const whole = await harmonizer.run(image, { ...options, chunk: 64 });
    expect(new Set(whole.data).size).toBeGreaterThan(1000);

    for (const chunk of [6, 17]) {
      const { data } = await harmonizer.run(image, { ...options, chunk });
      expect(largestDifference(data, whole.data)).toBe(0);
    }
  });

  test('decodes only under the mask, and hands over each piece that changes', async () => {
    const harmonizer = await tinyHarmonizer();
    const [chunks, shares] = [[], []];
    const result = await harmonizer.run(photo, {
      ...{ mask, mode, chunk: 10 },
      onChunk: (chunk) => chunks.push(chunk),
      onProgress: ({ done, total }) => shares.push(done / total),
    });

    const assembled = photo.data.slice();
    for (const { left, top, image } of chunks) {
      for (let y = 0; y < image.height; y++) {
        const row = image.data.subarray(y * image.width * 3, (y + 1) * image.width * 3);
        assembled.set(row, ((top + y) * 53 + left) * 3);
      }
    }
    expect(largestDifference(assembled, result.data)).toBe(0);
    expect(largestDifference(photo.data, result.data)).toBeGreaterThan(50);
    expect(chunks.reduce((area, { image }) => area + image.width * image.height, 0)).toBe(16 * 16);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares.at(-1)).toBe(1);
  });

  test.each([
    [1, 1],
    [2, 9],
    [19, 3],
  ])('takes a picture of %i × %i', async (width, height) => {
    const harmonizer = await tinyHarmonizer();
    const image = new Image(noise(width, height, 3));
    const result = await harmonizer.run(image, { mask: plainMask(width, height), mode });
    expect(result).toMatchObject({ width, height });
    expect(result.data).not.toEqual(image.data);
  });

  test('stops when asked, and leaves no tensor behind', async () => {
    const harmonizer = await tinyHarmonizer();
    const [before, controller] = [liveTensors(), new AbortController()];
    const options = { mask, mode, chunk: 4, signal: controller.signal };
    const running = harmonizer.run(photo, { ...options, onChunk: () => controller.abort() });
    await expect(running).rejects.toMatchObject({ name: 'AbortError' });
    await harmonizer.run(photo, { mask, mode });
    expect(liveTensors()).toBe(before);
  });
});

test.each([
  ['full', (output) => output.levels[0]],
  ['lut', (output) => output.lutImage],
])('the mode %s gives what the network does in one pass', async (mode, pick) => {
  const [network, harmonizer] = [await tinyNetwork(PIXELWISE), await tinyHarmonizer(PIXELWISE)];
  const expected = tidy(() => {
    const image = tensor(
      Float32Array.from(photo.data, (v) => v / 127.5 - 1),
      [1, 41, 53, 3],
    );
    const soft = tensor(
      Float32Array.from(mask.data, (v) => v / 255),
      [1, 41, 53, 1],
    );
    return pick(network.call({ image, mask: soft })).dataSync();
  });

  const level = (x, y, c) => Math.min(Math.max(expected[(y * 53 + x) * 3 + c] + 1, 0), 2) * 127.5;
  const pasted = paint(
    53,
    41,
    3,
    (x, y, c) => (isInBox(x, y) ? level(x, y, c) : pixelAt(photo, x, y)[c]),
    Float32Array,
  );
  const { data } = await harmonizer.run(photo, { mask, mode, chunk: 9 });
  expect(largestDifference(data, pasted.data)).toBeLessThan(0.6);
});

test.each([
  [1, Uint8Array],
  [2, Uint16Array],
  [4, Uint8Array],
  [3, Uint16Array],
])('%i channels keep their depth, alpha, metadata and background', async (channels, Samples) => {
  const harmonizer = await tinyHarmonizer();
  const image = new Image({ ...noise(53, 41, channels, Samples), metadata: { density: 300 } });
  const result = await harmonizer.run(image, { mask });
  expect(result).toMatchObject({ channels, depth: image.depth, metadata: { density: 300 } });

  const mayChange = (x, y, c) => isInBox(x, y) && !(image.hasAlpha && c === channels - 1);
  const kept = (from) =>
    paint(53, 41, channels, (x, y, c) => (mayChange(x, y, c) ? 0 : pixelAt(from, x, y)[c]), Samples)
      .data;
  expect(largestDifference(kept(result), kept(image))).toBe(0);
  expect(largestDifference(result.data, image.data)).toBeGreaterThan(50);
});

test('two calls at once each get their own result', async () => {
  const harmonizer = await tinyHarmonizer();
  const run = (image) => harmonizer.run(image, { mask, chunk: 8 });
  const other = new Image(paint(53, 41, 3, (x, y) => x + y));
  const together = await Promise.all([run(photo), run(other)]);
  expect(together).toEqual([await run(photo), await run(other)]);
});

test('disposing of the model rejects a call in progress', async () => {
  const harmonizer = await tinyHarmonizer();
  const running = harmonizer.run(photo, { mask, chunk: 4, onChunk: () => harmonizer.dispose() });
  await expect(running).rejects.toThrow('disposed of');
});

test('the default mode is the one that the weights are trained for', async () => {
  expect((await tinyHarmonizer()).mode).toBe('tiles');
  expect((await tinyHarmonizer(PIXELWISE)).mode).toBe('full');
});

test.each([
  [{ mode: 'tiles' }, 'not trained for the mode tiles'],
  [{ mode: 'ful' }, 'Did you mean "full"'],
  [{ splits: 2 }, 'splits is for the mode tiles'],
  [{ chunk: 0 }, 'chunk must be a whole number above zero'],
  [{ memory: NaN }, 'memory must be'],
])('%j is refused', async (options, message) => {
  const harmonizer = await tinyHarmonizer(PIXELWISE);
  await expect(harmonizer.run(photo, { mask, ...options })).rejects.toThrow(message);
});

describe('the memory budget', () => {
  const released = hinetOptions.parse({});
  const size = { width: 6000, height: 4000 };

  test("keeps the original's 4 splits for 24 megapixels, and adds more where it must", () => {
    expect(planWork(size, {}, released).splits).toBe(4);
    // The half level of a tile of 1000 alone is 500 × 1000 × 32 floats, or 64 MB.
    expect(planWork(size, { memory: 60 }, released).splits).toBeGreaterThan(4);
  });

  test('refuses a size that was asked for and cannot fit', () => {
    expect(() => planWork(size, { splits: 1 }, released)).toThrow(/memory allows 512.*more splits/);
    expect(() => planWork(size, { mode: 'full', chunk: 3000 }, released)).toThrow('smaller chunk');
  });
});

test('the spans of an axis cover it once, and none is too long', () => {
  const sizes = [fc.integer({ min: 1, max: 700 }), fc.integer({ min: 1, max: 200 })];
  fc.assert(
    fc.property(...sizes, (height, most) => {
      let end = 0;
      for (const { start, length } of cutAxis(
        latticeOf({ height, width: 1 }).rows,
        [4, 16],
        most,
      )) {
        expect([start, length > 0 && length <= most]).toEqual([end, true]);
        end += length;
      }
      expect(end).toBe(height);
    }),
    { numRuns: 40 },
  );
});
