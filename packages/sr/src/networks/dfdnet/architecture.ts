import type { Architecture } from '@limpid/core/weights';

import { DEEPEST_STRIDE, DFDNet } from './dfd-net.js';
import { FACE_SIDE } from './parts.js';

/** It is not among the upscaler's architectures, because it cannot run on an image alone. */
export const dfdNetArchitecture: Architecture<DFDNet> = {
  name: 'DFDNet',
  signature: [
    'vgg_extractor.vgg_net.conv5_4.weight',
    'attn_blocks.left_eye_256.0.weight_orig',
    'multi_scale_dilation.conv_fusion.weight_orig',
    'upsample4.4.weight',
  ],

  measure: () => ({
    config: { type: 'basicsr.DFDNet', num_feat: 64 },
    descriptor: {
      task: 'face-restoration',
      scale: 1,
      inputChannels: 3,
      outputChannels: 3,
      sizeMultiple: DEEPEST_STRIDE,
      tiling: { size: FACE_SIDE, overlap: 0 },
    },
    create: () => new DFDNet(),
  }),
};
