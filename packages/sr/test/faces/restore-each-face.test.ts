// The network's place is taken by functions whose effect on the photo is known.
import { imresize } from '@limpid/core/pixels';
import { allocateRaster, Image, readImage } from '@limpid/fileio/image';
import { expect, test } from 'vitest';

import { ASTRONAUT, astronautFace } from '#test-support/faces';
import { largestDifference, paint, pixelAt } from '#test-support/images';

import { cutFace } from '../../src/faces/compositing.js';
import { restoreEachFace } from '../../src/faces/restore-each-face.js';
import { Similarity } from '../../src/faces/similarity.js';

const faces = [astronautFace];
const astronaut = await readImage(ASTRONAUT);
const NOSE = astronautFace[30].map(Math.round);

const identity = async (face) => face;
const filling = (value) => async (face) => face.map(() => value);
const black = (width, height) => new Image(paint(width, height, 1, () => 0));

/** The PSNR of the 100 × 100 pixels of the face, in photos enlarged by `scale`. */
function facePsnr(a, b, scale = 1) {
  const errors = [];
  for (let y = 70 * scale; y < 170 * scale; y++) {
    for (let x = 175 * scale; x < 275 * scale; x++) {
      errors.push((pixelAt(a, x, y)[1] - pixelAt(b, x, y)[1]) ** 2);
    }
  }
  return 10 * Math.log10((255 ** 2 * errors.length) / errors.reduce((sum, error) => sum + error));
}

test('an unchanged face goes back where it came from, and the rest is untouched', async () => {
  const output = await restoreEachFace(astronaut, { faces, restore: identity });

  expect(facePsnr(output, astronaut)).toBeGreaterThan(42);
  const below = 230 * 512 * 3;
  expect(largestDifference(output.data.subarray(below), astronaut.data.subarray(below))).toBe(0);
});

test('on an enlarged photo the face lies where a plain enlargement has it', async () => {
  const background = new Image(allocateRaster({ width: 1024, height: 1024 }, 3, 8));
  const output = await restoreEachFace(astronaut, { faces, restore: identity, background });

  const { data } = imresize({ shape: [512, 512, 3], data: Float32Array.from(astronaut.data) }, 2);
  expect(facePsnr(output, { width: 1024, channels: 3, data }, 2)).toBeGreaterThan(40);
  expect(background.data.every((value) => value === 0)).toBe(true);
});

test('the boxes hold the eyes and the mouth of the aligned face', async () => {
  const marks = { left_eye: 37, right_eye: 44, nose: 30, mouth: 57 };
  const points = Object.values(marks).map((index) => astronautFace[index].map(Math.round));
  const level = (x, y) => points.findIndex((point) => point[0] === x && point[1] === y) >= 0;
  const photo = new Image(paint(512, 512, 1, (x, y) => (level(x, y) ? 255 : 0)));

  const brightest = {};
  const restore = async (data, boxes) => {
    for (const [part, [left, top, right, bottom]] of Object.entries(boxes)) {
      const rows = Array.from({ length: bottom - top }, (_, row) => (top + row) * 512);
      const peaks = rows.map((at) => Math.max(...data.subarray((at + left) * 3, (at + right) * 3)));
      brightest[part] = Math.max(...peaks) > 0.9;
    }
    return data;
  };
  await restoreEachFace(photo, { faces, restore });

  expect(brightest).toEqual({ left_eye: true, right_eye: true, nose: true, mouth: true });
});

test('the face fades into the photo with no step', async () => {
  const output = await restoreEachFace(black(512, 512), { faces, restore: filling(1) });
  const row = [...output.data.subarray(NOSE[1] * 512, (NOSE[1] + 1) * 512)];

  expect([row[0], row[NOSE[0]], row[511]]).toEqual([0, 255, 0]);
  expect(largestDifference(row.slice(1), row.slice(0, -1))).toBeLessThan(32);
});

test('two faces whose squares overlap each keep their own restoration', async () => {
  const neighbour = astronautFace.map(([x, y]) => [x + 70, y]);
  const shades = [0.4, 0.8];
  const progress = [];
  const output = await restoreEachFace(black(512, 256), {
    faces: [astronautFace, neighbour],
    restore: (face) => filling(shades.shift())(face),
    onProgress: ({ done, total }) => progress.push(done / total),
  });

  expect(pixelAt(output, NOSE[0] + 15, NOSE[1])).toEqual([102]);
  expect(pixelAt(output, NOSE[0] + 70, NOSE[1])).toEqual([204]);
  expect(progress).toEqual([0.5, 1]);
});

test('alpha, 16 bits and metadata are kept, and hidden colours do not show', async () => {
  const sampleAt = (x, _, channel) => (x < NOSE[0] ? 0 : [300, 40_000, 77, 50_000 + x][channel]);
  const metadata = { exif: Uint8Array.of(1, 2, 3) };
  const photo = new Image({ ...paint(300, 200, 4, sampleAt, Uint16Array), metadata });
  const output = await restoreEachFace(photo, { faces, restore: identity });

  expect(output.metadata).toEqual(metadata);
  expect(pixelAt(output, ...NOSE)).toEqual([300, 40_000, 77, 50_000 + NOSE[0]]);
  expect(pixelAt(output, NOSE[0] - 1, NOSE[1])[3]).toBe(0);
});

test('a face larger than the template is smoothed, not aliased', () => {
  const stripes = new Image(paint(1024, 1024, 1, (x) => 255 * (x % 2)));
  const row = cutFace(stripes, new Similarity(0.5, 0, [0, 0])).subarray(30, 1500);

  expect(row.every((value) => Math.abs(value - 0.5) < 0.01)).toBe(true);
});

test('an abort stops the work between two faces', async () => {
  const stop = new AbortController();
  const work = { restore: identity, signal: stop.signal, onProgress: () => stop.abort() };

  await expect(
    restoreEachFace(black(300, 200), { ...work, faces: [astronautFace, astronautFace] }),
  ).rejects.toThrow('aborted');
});
