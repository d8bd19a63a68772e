import { type Architecture, countBlocks, hasLayer, weightsOf } from '@limpid/core/weights';

import { MSRResNet } from '../msr-res-net.js';
import { describe } from './measuring.js';

export const msrResNet: Architecture = {
  name: 'MSRResNet',
  signature: weightsOf('conv_first', 'body.0.conv1', 'body.0.conv2', 'upconv1', 'conv_hr'),

  measure(shapes) {
    const [numFeat, numInCh] = shapes.of('conv_first.weight', 4);
    const [numOutCh] = shapes.of('conv_last.weight', 4);
    const numBlock = countBlocks(shapes, 'body', 'conv1', numFeat);

    const triples = shapes.of('upconv1.weight', 4)[0] === 9 * numFeat;
    const upscale = hasLayer(shapes, 'upconv2') ? 4 : triples ? 3 : 2;

    const options = { numInCh, numOutCh, numFeat, numBlock, upscale } as const;
    return {
      config: {
        type: 'basicsr.MSRResNet',
        num_in_ch: numInCh,
        num_out_ch: numOutCh,
        num_feat: numFeat,
        num_block: numBlock,
        upscale,
      },
      descriptor: describe(upscale, options, { size: 256, overlap: 2 * numBlock + 3 }),
      create: () => new MSRResNet(options),
    };
  },
};
