import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';

import { pythonWith } from '../../../setup/python.js';
import { seeded } from '../../reference/seeded.js';
import type { Benchmark } from '../benchmark.js';
import { limpidSide, peerSide, race } from '../race.js';

/** The size of a DIV2K photo. */
const SHAPE = [1356, 2040, 3];
const QUICK_SHAPE = [24, 32, 3];

/** PSNR and SSIM of two decoded 8-bit images, against BasicSR's own functions. */
export const metrics: Benchmark = {
  name: 'metrics',
  async *run(options) {
    const shape = options.quick ? QUICK_SHAPE : SHAPE;
    const truth = seeded('truth', shape, 128, 100);
    const prediction = seeded('error', shape, 0, 20).map((error, index) => truth[index] + error);
    const files = { gt: join(options.folder, 'gt.rgb'), pred: join(options.folder, 'pred.rgb') };
    await writeFile(files.gt, Uint8Array.from(truth));
    await writeFile(files.pred, Uint8Array.from(prediction));

    const needs = ['torch', 'numpy', 'opencv-python-headless', 'setuptools'];
    const sides = [limpidSide('metrics'), peerSide('BasicSR', 'basicsr_metrics', needs)];
    // An isolated build would download a second PyTorch, and its metrics need none of its other packages.
    pythonWith('--no-deps', '--no-build-isolation', 'basicsr==1.4.2');

    for (const metric of ['psnr', 'ssim']) {
      for (const luma of [false, true]) {
        const title = `${metric} of ${luma ? 'Y' : 'RGB'}, ${shape[1]}x${shape[0]}`;
        const job = { ...files, shape, metric, luma, border: 4 };
        yield race({ title, sides, job, tolerance: 1e-6 }, options);
      }
    }
  },
};
