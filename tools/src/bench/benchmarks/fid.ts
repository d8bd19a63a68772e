import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';

import { Random } from '@limpid/ops/random';

import type { Benchmark } from '../benchmark.js';
import { limpidSide, peerSide, race } from '../race.js';

/** FID from Inception's features, against NumPy and SciPy used as MMagic uses them. */
export const fid: Benchmark = {
  name: 'fid',
  async *run(options) {
    const [count, width] = options.quick ? [40, 8] : [50_000, 2048];
    // Each row is a window one step along a set's values, which keeps the files small.
    const step = 7;
    const files = ['real', 'fake'].map((name) => join(options.folder, `${name}.f32`));
    for (const [index, file] of files.entries()) {
      const random = new Random('features', index);
      const draw = (): number => (1 + index / 4) * Math.max(random.normal(), 0);
      await writeFile(file, Float32Array.from({ length: count * step + width }, draw));
    }

    const sides = [limpidSide('fid'), peerSide('NumPy + SciPy', 'numpy_fid', ['numpy', 'scipy'])];
    const title = `FID of two sets of ${count} rows of ${width} features`;
    yield race({ title, sides, job: { files, count, width, step }, tolerance: 1e-5 }, options);
  },
};
