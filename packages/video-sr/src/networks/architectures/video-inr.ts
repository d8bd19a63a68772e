import { type Architecture, optionsOf, weightsOf } from '@limpid/core/weights';

import { PYRAMID_MULTIPLE } from '../pcd/feature-pyramid.js';
import { VideoINR, videoInrOptions } from '../video-inr/video-inr.js';
import type { VideoNetwork } from '../video-network.js';
import { countDeformGroups, countOptionalBlocks } from './pcd.js';

/** It draws any scale. This is the one that it is trained at for longest. */
const USUAL_SCALE = 4;

export const videoInr: Architecture<VideoNetwork> = {
  name: 'VideoINR',
  aliases: ['LunaTokis'],
  signature: weightsOf(
    'ConvBLSTM.conv_1x1',
    'feat_imnet.net.0.linear',
    'flow_imnet.net.0.linear',
    'encode_imnet.net.0.linear',
  ),

  measure(shapes) {
    const [features] = shapes.of('conv_first.weight', 4);
    shapes.expect('fea_L2_conv1.weight', [features, features, 3, 3]);

    const config = {
      type: 'videoinr.LunaTokis',
      nf: features,
      groups: countDeformGroups(shapes, 'pcd_align.L1_dcnpack_1.conv_offset_mask', features),
      front_RBs: countOptionalBlocks(shapes, 'feature_extraction', features),
      back_RBs: countOptionalBlocks(shapes, 'recon_trunk', features),
    };
    const options = optionsOf(videoInrOptions, config);
    return {
      config,
      descriptor: {
        task: 'video-sr',
        scale: USUAL_SCALE,
        inputChannels: 3,
        outputChannels: 3,
        sizeMultiple: PYRAMID_MULTIPLE,
        tiling: { size: 320, overlap: 32 },
      },
      create: () => new VideoINR(options),
    };
  },
};
