import { join } from 'node:path';

import type { Benchmark } from '../benchmark.js';
import { limpidSide, peerSide, race, runSide } from '../race.js';

const TENSORS = 500;
const TOTAL_BYTES = 300e6;
const QUICK_BYTES = 1e6;

/**
 * Reads a file that PyTorch saved, from the page cache. Each process reads it once, as a program
 * does, so every side pays for its first touch of the memory.
 */
export const checkpoint: Benchmark = {
  name: 'checkpoint',
  *run(options) {
    const bytes = options.quick ? QUICK_BYTES : TOTAL_BYTES;
    const writer = peerSide('torch.save', 'torch_save', ['torch', 'numpy']);
    const sides = [
      limpidSide('checkpoint'),
      peerSide('torch.load', 'torch_load', ['torch', 'numpy']),
    ];

    for (const format of ['zip', 'legacy']) {
      const job = { path: join(options.folder, 'checkpoint.pth'), format };
      runSide(writer, { ...job, tensors: TENSORS, length: bytes / TENSORS / 4 });
      const title = `checkpoint, ${bytes / 1e6} MB, ${format} .pth`;
      yield race({ title, sides, job, tolerance: 0 }, options);
    }
  },
};
