import {
  type Architecture,
  countBlocks,
  type Descriptor,
  type KeyMap,
  optionsOf,
  type Shapes,
  weightsOf,
} from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';
import { fromMMagicSpyNet } from '@limpid/flow/networks';

import { BasicVSR } from '../basic-vsr/basic-vsr.js';
import * as plusPlus from '../basic-vsr/basic-vsr-plus-plus.js';
import * as real from '../basic-vsr/real-basic-vsr.js';
import { DEFORM_GROUPS } from '../basic-vsr/second-order-alignment.js';
import { fromMMagicHead, HEAD_SCALE } from '../parts/upsampling-head.js';
import type { VideoNetwork } from '../video-network.js';

/** In pixels of the features: room for the blocks to see, and for motion to bring things in. */
const CONTEXT = 24;
/** How many numbers of state a tile may have for each frame: 48 MB. */
const STATE_OF_A_TILE = 12_000_000;
const TILE_STEP = 16;

/** It allows any prefix, and serves the whole family. */
export const fromMMagicBasicVsr: KeyMap = (key) =>
  fromMMagicHead(fromMMagicSpyNet(key)).replace(/(?<=(?:back|for)ward)_resblocks\./, '_trunk.');

export const basicVsr: Architecture<VideoNetwork> = {
  name: 'BasicVSR',
  aliases: ['BasicVSRNet'],
  signature: weightsOf('backward_trunk.main.0', 'forward_trunk.main.0', 'fusion', 'upconv1'),
  keyMaps: [fromMMagicBasicVsr],

  measure(shapes) {
    const [numFeat] = shapes.of('fusion.weight', 4);
    const numBlock = lengthOfTrunk(shapes, 'backward_trunk', numFeat);
    return {
      config: { type: 'basicsr.BasicVSR', num_feat: numFeat, num_block: numBlock },
      descriptor: describe(numFeat),
      create: () => new BasicVSR({ numFeat, numBlock }),
    };
  },
};

export const basicVsrPlusPlus: Architecture<VideoNetwork> = {
  name: 'BasicVSRPlusPlus',
  aliases: ['BasicVSRPlusPlusNet'],
  signature: weightsOf(
    'backbone.backward_1.main.0',
    'backbone.forward_2.main.0',
    'reconstruction.main.0',
    'upconv1',
  ),
  keyMaps: [fromMMagicBasicVsr],

  measure(shapes, stated) {
    if (!shapes.has('deform_align.backward_1.weight')) {
      throw new LimpidError(
        'this BasicVSR++ has no deform_align layers, which BasicSR leaves out where it finds no ' +
          'CUDA. Limpid always aligns, so use weights that were trained with them.',
      );
    }
    const [width] = shapes.of('reconstruction.main.0.weight', 4);
    if ((2 * width) % DEFORM_GROUPS !== 0) {
      shapes.refuse('reconstruction.main.0.weight', `a multiple of ${DEFORM_GROUPS / 2} wide`);
    }

    const config = {
      type: 'basicsr.BasicVSRPlusPlus',
      mid_channels: width,
      num_blocks: lengthOfTrunk(shapes, 'backbone.backward_1', width),
      is_low_res_input: shapes.has('feat_extract.main.0.weight'),
      ...(stated.max_residue_magnitude !== undefined && {
        max_residue_magnitude: stated.max_residue_magnitude,
      }),
    };
    const options = optionsOf(plusPlus.options, config);
    return {
      config,
      descriptor: describe(plusPlus.BRANCHES.length * width, options.isLowResInput),
      create: () => new plusPlus.BasicVSRPlusPlus(options),
    };
  },
};

export const realBasicVsr: Architecture<VideoNetwork> = {
  name: 'RealBasicVSRNet',
  signature: weightsOf(
    'image_cleaning.0.main.0',
    'image_cleaning.1',
    'basicvsr.backward_trunk.main.0',
    'basicvsr.fusion',
  ),
  keyMaps: [fromMMagicBasicVsr],

  measure(shapes, stated) {
    const [width] = shapes.of('basicvsr.fusion.weight', 4);
    const config = {
      type: 'mmagic.RealBasicVSRNet',
      mid_channels: width,
      num_propagation_blocks: lengthOfTrunk(shapes, 'basicvsr.backward_trunk', width),
      num_cleaning_blocks: lengthOfTrunk(shapes, 'image_cleaning.0', width),
      ...(stated.dynamic_refine_thres !== undefined && {
        dynamic_refine_thres: stated.dynamic_refine_thres,
      }),
    };
    const options = optionsOf(real.options, config);
    return { config, descriptor: describe(width), create: () => new real.RealBasicVSR(options) };
  },
};

function lengthOfTrunk(shapes: Shapes, trunk: string, width: number): number {
  return countBlocks(shapes, `${trunk}.main.2`, 'conv1', width);
}

/** `heldChannels` is the depth of the features that a stream keeps for every frame of its clip. */
function describe(heldChannels: number, isLowResInput = true): Descriptor {
  const side = Math.sqrt(STATE_OF_A_TILE / heldChannels) - 2 * CONTEXT;
  const size = Math.max(TILE_STEP * Math.floor(side / TILE_STEP), 2 * CONTEXT);
  const stride = isLowResInput ? 1 : HEAD_SCALE;
  return {
    task: 'video-sr',
    scale: HEAD_SCALE / stride,
    inputChannels: 3,
    outputChannels: 3,
    sizeMultiple: stride,
    tiling: { size: size * stride, overlap: CONTEXT * stride },
  };
}
