import { type Architecture, countBlocks, optionsOf, weightsOf } from '@limpid/core/weights';

import { MMagicMSRResNet, mmagicMsrResNet as component } from '../mmagic-msr-res-net.js';
import { describe, measureShuffles } from './measuring.js';

export const mmagicMsrResNet: Architecture = {
  name: 'MSRResNet',
  signature: weightsOf('conv_first', 'trunk_net.0.conv1', 'upsample1.upsample_conv', 'conv_hr'),

  measure(shapes) {
    const [features, numInCh] = shapes.of('conv_first.weight', 4);
    const [numOutCh] = shapes.of('conv_last.weight', 4);
    const blocks = countBlocks(shapes, 'trunk_net', 'conv1', features);
    const scale = measureShuffles(shapes, features, (step) => `upsample${step + 1}.upsample_conv`);

    const config = {
      type: 'mmagic.MSRResNet',
      in_channels: numInCh,
      out_channels: numOutCh,
      mid_channels: features,
      num_blocks: blocks,
      upscale_factor: scale,
    };
    const options = optionsOf(component.options, config);
    return {
      config,
      descriptor: describe(scale, { numInCh, numOutCh }, { size: 256, overlap: 2 * blocks + 3 }),
      create: () => new MMagicMSRResNet(options),
    };
  },
};
