import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';

import { seeded } from '../../reference/seeded.js';
import type { Benchmark } from '../benchmark.js';
import { limpidSide, peerSide, race, type Side } from '../race.js';

/** A DIV2K photo, with HGGT's patches. */
const FULL = { shape: [1356, 2040, 3], size: 512, stride: 288 };
const QUICK = { shape: [64, 80, 3], size: 16, stride: 12 };
const JITTER = 16;

/** Both detail scores of every patch of a decoded image, against the same scores in OpenCV. */
export const patchSelection: Benchmark = {
  name: 'patch-selection',
  async *run(options) {
    const { shape, size, stride } = options.quick ? QUICK : FULL;
    const image = join(options.folder, 'image.rgb');
    await writeFile(image, Uint8Array.from(seeded('image', shape, 128, 100)));

    const [rows, columns] = shape.map(
      (side) => Math.floor((side - size - 2 * JITTER) / stride) + 1,
    );
    const nudges = seeded('nudges', [rows * columns, 2], JITTER, JITTER).map(Math.floor);
    const corners = Array.from({ length: rows * columns }, (_, index) => ({
      top: Math.floor(index / columns) * stride + nudges[2 * index],
      left: (index % columns) * stride + nudges[2 * index + 1],
    }));

    const needs = ['numpy', 'opencv-python-headless', 'pillow'];
    const peer = (name: string, isTuned: boolean): Side => ({
      ...peerSide(name, 'opencv_patch_scores', needs),
      job: { isTuned },
    });
    const sides = [
      limpidSide('patch-scores'),
      peer('OpenCV, tuned', true),
      peer("OpenCV, HGGT's calls", false),
    ];
    const title = `scores of ${corners.length} patches of ${size}, ${shape[1]}x${shape[0]}`;
    // OpenCV's own grey differs from Pillow's by a level in a few pixels.
    yield race({ title, sides, job: { image, shape, size, corners }, tolerance: 1e-4 }, options);
  },
};
