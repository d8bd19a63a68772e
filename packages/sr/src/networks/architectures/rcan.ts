import { type Architecture, countBlocks, optionsOf, weightsOf } from '@limpid/core/weights';

import { RCAN, rcanOptions } from '../rcan.js';
import { describe, measureShuffles } from './measuring.js';

/**
 * Its attention takes the mean of all that it is shown, so no context makes a tile exact. This much
 * keeps the tile's zero padding away from its result.
 */
const CONTEXT = 32;

const SQUEEZE = 'body.0.residual_group.0.rcab.3.attention.1';

export const rcan: Architecture = {
  name: 'RCAN',
  aliases: ['RCANNOUP'],
  signature: weightsOf('conv_first', SQUEEZE, 'body.0.conv', 'conv_after_body', 'conv_last'),

  measure(shapes, stated) {
    const [features, numInCh] = shapes.of('conv_first.weight', 4);
    const [numOutCh] = shapes.of('conv_last.weight', 4);
    const [squeezed] = shapes.of(`${SQUEEZE}.weight`, 4);
    const groups = countBlocks(shapes, 'body', 'conv', features);
    const blocks = Array.from({ length: groups }, (_, group) =>
      countBlocks(shapes, `body.${group}.residual_group`, 'rcab.0', features),
    );

    const config = {
      // Several factors can round to one width.
      squeeze_factor: Math.floor(features / squeezed),
      ...stated,
      type: 'basicsr.RCAN',
      num_in_ch: numInCh,
      num_out_ch: numOutCh,
      num_feat: features,
      num_group: groups,
      // Groups are of one length. The shortest keeps a small file from asking for a vast network.
      num_block: blocks.reduce((a, b) => Math.min(a, b)),
      upscale: measureShuffles(shapes, features),
    };
    const options = optionsOf(rcanOptions, config);
    const tiling = { size: options.upscale > 4 ? 128 : 256, overlap: CONTEXT };
    return {
      config,
      descriptor: describe(options.upscale, options, tiling),
      create: () => new RCAN(options),
    };
  },
};
