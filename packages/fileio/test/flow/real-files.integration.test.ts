import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { largestDifference } from '#test-support/images';
import { sharedData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { readFlow, writeFlow } from '../../src/flow/index.js';

// The counts of known vectors and their mean lengths were measured with NumPy and OpenCV.
test.each([
  ['flyingchairs/00001_flow.flo', 196608, 4.306],
  ['middlebury/RubberWhale/flow10.flo', 222970, 1.256],
  ['sintel/frame_0001.flo', 446464, 2.803],
  ['kitti/flow_gt.png', 75453, 51.01],
])('%s has %d known vectors, of mean length %d', async (name, count, meanLength) => {
  const { width, height, data, valid } = await readFlow(sharedData('flow', name));
  let total = 0;
  for (let at = 0; at < data.length; at += 2) {
    total += Math.hypot(data[at], data[at + 1]);
  }

  expect(valid?.reduce((sum, flag) => sum + flag) ?? width * height).toBe(count);
  expect(total / count).toBeCloseTo(meanLength, 3);
});

test("Sintel's file is written back byte for byte, and KITTI's value for value", async () => {
  const [flo, png] = ['a.flo', 'a.png'].map((name) => join(scratchFolder(), name));
  const sintel = readFileSync(sharedData('flow', 'sintel', 'frame_0001.flo'));
  const kitti = await readFlow(sharedData('flow', 'kitti', 'flow_gt.png'));
  await writeFlow(flo, await readFlow(sintel));
  await writeFlow(png, kitti);

  const copy = await readFlow(png);
  expect(readFileSync(flo).equals(sintel)).toBe(true);
  expect(largestDifference(copy.data, kitti.data)).toBe(0);
  expect(largestDifference(copy.valid!, kitti.valid!)).toBe(0);
});

test('a real map of one channel is not taken for flow', async () => {
  const path = sharedData('flow', 'chairs2_crop', '0000000-occ_weights_01.pfm');
  await expect(readFlow(path)).rejects.toThrow('one channel');
});
