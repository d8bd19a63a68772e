import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';

import { largestDifference, paint, pixelAt } from '#test-support/images';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { Image, readImage } from '../../src/index.js';
import { Lut } from '../../src/inference/lut.js';
import { readSubject } from '../../src/masks/foreground.js';
import { lutAt } from '../../src/video/key-frames.js';
import { findKeyFrames } from '../../src/video/shots.js';
import { plainMask, tinyHarmonizer } from '../tiny-model.js';

const [WIDTH, HEIGHT] = [48, 32];
const [cat, coffee] = await Promise.all(
  ['chelsea', 'coffee'].map((name) => readImage(testData('photos', `${name}.png`))),
);

const frameOf = (n, photo = cat) =>
  new Image(paint(WIDTH, HEIGHT, 3, (x, y, c) => pixelAt(photo, 8 * x + 2 * n, 8 * y)[c]));
const maskOf = (n) => new Image(paint(WIDTH, HEIGHT, 1, (x) => (x >= n && x < n + 9 ? 255 : 0)));

/** Frames and masks from `1.png` on, and the path for an output. */
async function writeClip(length) {
  const root = scratchFolder();
  const [frames, masks, output] = ['frames', 'masks', 'output'].map((name) => join(root, name));
  for (let n = 1; n <= length; n++) {
    await frameOf(n).save(join(frames, `${n}.png`));
    await maskOf(n).save(join(masks, `${n}.png`));
  }
  return { frames, masks, output };
}

async function expectFrames(harmonizer, output, numbers, options = {}) {
  expect(readdirSync(output).filter((name) => name.endsWith('.png'))).toHaveLength(numbers.length);
  for (const n of numbers) {
    const expected = await harmonizer.run(frameOf(n), { mask: maskOf(n), ...options });
    const { data } = await readImage(join(output, `${n}.png`));
    expect(largestDifference(data, expected.data)).toBeLessThanOrEqual(options.mode ? 1 : 0);
  }
}

test('each frame of a range gets its own mask, in natural order', async () => {
  const [harmonizer, { frames, masks, output }] = [await tinyHarmonizer(), await writeClip(11)];
  await harmonizer.runVideo(frames, output, { mask: masks, fps: 1, start: 8, splits: 1 });
  await expectFrames(harmonizer, output, [9, 10, 11], { splits: 1 });
});

test('a broken frame is reported, and the frames after it keep their masks', async () => {
  const [harmonizer, { frames, masks, output }] = [await tinyHarmonizer(), await writeClip(3)];
  writeFileSync(join(frames, '2.png'), 'broken');
  const { damage } = await harmonizer.runVideo(frames, output, { mask: masks, splits: 1 });
  expect(damage.message).toContain('2.png');
  await expectFrames(harmonizer, output, [1, 3], { splits: 1 });
});

test('a broken or missing mask stops the run', async () => {
  const [harmonizer, { frames, masks, output }] = [await tinyHarmonizer(), await writeClip(3)];
  const run = () => harmonizer.runVideo(frames, output, { mask: masks, mode: 'lut' });
  writeFileSync(join(masks, '2.png'), 'broken');
  await expect(run()).rejects.toThrow('has no mask for frame 2');
  rmSync(join(masks, '2.png'));
  await expect(run()).rejects.toThrow(/has 3 frames, but .* has 2 masks/);
});

test('a run by key frames that is stopped carries on', async () => {
  const [harmonizer, { frames, masks, output }] = [await tinyHarmonizer(), await writeClip(4)];
  const controller = new AbortController();
  const options = { mask: masks, keyFrames: 1 };
  const onProgress = ({ done }) => done >= 3 && controller.abort();
  await expect(
    harmonizer.runVideo(frames, output, { ...options, signal: controller.signal, onProgress }),
  ).rejects.toMatchObject({ name: 'AbortError' });

  expect(await harmonizer.runVideo(frames, output, options)).toMatchObject({
    frames: 4,
    resumed: 2,
  });
  await expectFrames(harmonizer, output, [1, 2, 3, 4], { mode: 'lut' });
});

test.each([
  [{ keyFrames: 0 }, 'keyFrames must be'],
  [{ keyFrames: 5, mode: 'full' }, 'key frames share LUTs'],
  [{ mask: plainMask(3, 3) }, 'the mask is 3 × 3'],
])('wrong options are refused (%#)', async (options, message) => {
  const [harmonizer, { frames, masks, output }] = [await tinyHarmonizer(), await writeClip(1)];
  await expect(harmonizer.runVideo(frames, output, { mask: masks, ...options })).rejects.toThrow(
    message,
  );
});

describe('key frames', () => {
  const plainLut = (value) => new Lut(2, new Float32Array(24).fill(value));

  async function keysOf(images, isEmpty = () => false) {
    async function* subjects() {
      for (const [n, image] of images.entries()) {
        yield await readSubject(image, { mask: plainMask(WIDTH, HEIGHT, isEmpty(n) ? 0 : 255) });
      }
    }
    const found = await findKeyFrames(subjects(), 5, async () => plainLut(0));
    return found.map((keys) => keys?.map(({ frame }) => frame));
  }

  test("are upstream's for its clips of 20 frames", async () => {
    const keys = await keysOf(Array.from({ length: 20 }, (_, n) => frameOf(n)));
    expect(keys).toEqual(Array(20).fill([0, 5, 10, 15, 19]));
  });

  test('serve no frame beyond a scene cut, or a frame with no foreground', async () => {
    const images = [0, 1, 2, 3, 4, 5].map((n) => frameOf(n, n < 2 ? cat : coffee));
    const keys = await keysOf(images, (n) => n === 4);
    expect(keys).toEqual([[0, 1], [0, 1], [2, 3], [2, 3], undefined, [5]]);
  });

  test('count by inverse distance, and not at all from far off', () => {
    const keys = [0, 4, 100].map((frame, index) => ({ frame, lut: plainLut([0, 1, 50][index]) }));
    expect(lutAt(1, keys, 4).values[0]).toBeCloseTo(1 / 3 / (1 + 1 / 3), 5);
  });
});
