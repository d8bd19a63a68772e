import type { ComponentConfig } from '@limpid/core/registry';

import type { Benchmark } from '../benchmark.js';
import { limpidSide, peerSide, race } from '../race.js';
import { writeWorkload } from '../workload.js';

const FRAME = { width: 320, height: 180 };
/** For warming up. The coarsest level of SPyNet still has more than one pixel each way. */
const SMALL = { width: 64, height: 36 };
const CLIP_FRAMES = 4;
const WINDOW_FRAMES = 5;

/**
 * Residual branches, and the layers that give flows and offsets. At full size, a state would grow
 * without bound along the clip, and most samples would fall outside the frame, where they cost nothing.
 */
const STARTS_SMALL = /\.\d+\.conv2\.|basic_module\.8\.|conv_offset\.6\./;

function videoForward(name: string, network: ComponentConfig, frames: number): Benchmark {
  return {
    name,
    async *run(options) {
      const { width, height } = options.quick ? SMALL : FRAME;
      const shapes = {
        image: { shape: [frames, 3, height, width] },
        small: { shape: [frames, 3, SMALL.height, SMALL.width] },
      };
      const gainOf = (key: string): number => (STARTS_SMALL.test(key) ? 0.1 : 1);
      const job = await writeWorkload(options.folder, network, shapes, gainOf);

      const packages = ['torch', 'torchvision', 'numpy', 'safetensors'];
      const sides = [limpidSide('video'), peerSide('PyTorch', 'torch_forward', packages)];
      const title = `${name}, ${frames} frames of ${width}x${height}`;
      yield race({ title, sides, job, tolerance: 1e-4 }, options);
    },
  };
}

export const basicVsr = videoForward(
  'basicvsr',
  { type: 'basicsr.BasicVSR', num_feat: 64, num_block: 30 },
  CLIP_FRAMES,
);

export const basicVsrPlusPlus = videoForward(
  'basicvsrpp',
  { type: 'basicsr.BasicVSRPlusPlus', mid_channels: 64, num_blocks: 7 },
  CLIP_FRAMES,
);

export const edvr = videoForward(
  'edvr-m',
  {
    type: 'basicsr.EDVR',
    num_feat: 64,
    num_frame: WINDOW_FRAMES,
    num_extract_block: 5,
    num_reconstruct_block: 10,
  },
  WINDOW_FRAMES,
);
