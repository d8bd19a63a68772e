import { type Architecture, countBlocks, weightsOf } from '@limpid/core/weights';

import { CompactResNet } from '../compact-res-net.js';
import { describe } from './measuring.js';

export const compactResNet: Architecture = {
  name: 'CompactResNet',
  signature: weightsOf('conv_first', 'body.0.conv1', 'body.0.conv2', 'conv_shuffle'),

  measure(shapes) {
    const [numFeat, numCh] = shapes.of('conv_first.weight', 4);
    const numBlock = countBlocks(shapes, 'body', 'conv1', numFeat);

    const upscale = Math.sqrt(shapes.of('conv_shuffle.weight', 4)[0] / numCh);
    if (!Number.isInteger(upscale) || upscale < 1) {
      shapes.refuse('conv_shuffle.weight', `[${numCh} × scale², ${numFeat}, 3, 3]`);
    }

    const channels = { numInCh: numCh, numOutCh: numCh };
    return {
      config: {
        type: 'limpid.CompactResNet',
        num_ch: numCh,
        num_feat: numFeat,
        num_block: numBlock,
        upscale,
      },
      descriptor: describe(upscale, channels, { size: 512, overlap: 2 * numBlock + 2 }),
      create: () => new CompactResNet({ numCh, numFeat, numBlock, upscale }),
    };
  },
};
