import { type Architecture, countBlocks, optionsOf, weightsOf } from '@limpid/core/weights';

import { CompactVSR, options } from '../compact-vsr/compact-vsr.js';
import { RGB } from '../compact-vsr/merge.js';
import type { VideoNetwork } from '../video-network.js';

/** A stream holds every frame of its clip enlarged, which is 36 MB for each at this size. */
const TILING = { size: 384, overlap: 24 };

export const compactVsr: Architecture<VideoNetwork> = {
  name: 'CompactVSR',
  signature: weightsOf('image.conv_first', 'backward_merge.conv_cues', 'forward_merge.conv_gate'),

  measure(shapes) {
    const [subpixels, numFeat] = shapes.of('forward_merge.conv_gate.weight', 4);
    const upscale = Math.sqrt(subpixels);
    if (!Number.isInteger(upscale) || upscale < 1) {
      shapes.refuse('forward_merge.conv_gate.weight', `[scale², ${numFeat}, 1, 1]`);
    }

    const [imageFeat] = shapes.of('image.conv_first.weight', 4);
    const config = {
      type: 'limpid.CompactVSR',
      num_feat: numFeat,
      num_block: countBlocks(shapes, 'forward_merge.body', 'conv1', numFeat),
      upscale,
      image_feat: imageFeat,
      image_block: countBlocks(shapes, 'image.body', 'conv1', imageFeat),
    };
    return {
      config,
      descriptor: {
        task: 'video-sr',
        scale: upscale,
        inputChannels: RGB,
        outputChannels: RGB,
        sizeMultiple: 1,
        tiling: TILING,
      },
      create: () => new CompactVSR(optionsOf(options, config)),
    };
  },
};
