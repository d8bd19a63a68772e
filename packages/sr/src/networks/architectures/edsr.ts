import {
  type Architecture,
  countBlocks,
  type Descriptor,
  hasLayer,
  type Measurement,
  optionsOf,
  type Shapes,
  type Stated,
  weightsOf,
} from '@limpid/core/weights';

import { EDSR, edsrOptions } from '../edsr.js';
import { EDSRNet, edsrNetOptions } from '../edsr-net.js';
import { describe, measureShuffles } from './measuring.js';

/** The width of the paper's large model, which scales its residual branches to train stably. */
const LARGE_WIDTH = 256;
const LARGE_RES_SCALE = 0.1;

/** All that the usual 16 blocks see. A path that reaches further crosses more than 16 branches. */
const CONTEXT = 36;

interface Sizes {
  readonly numInCh: number;
  readonly numOutCh: number;
  readonly features: number;
  readonly blocks: number;
  /** No weight shows it, so unless the file states it, it is that of the published models. */
  readonly resScale: number;
}

/** BasicSR's and MMagic's differ only in the keys of their upsamplers. */
export const edsr: Architecture = {
  name: 'EDSR',
  aliases: ['EDSRNet'],
  signature: weightsOf(
    'conv_first',
    'body.0.conv1',
    'body.0.conv2',
    'conv_after_body',
    'conv_last',
  ),

  measure(shapes, stated) {
    const [features, numInCh] = shapes.of('conv_first.weight', 4);
    const [numOutCh] = shapes.of('conv_last.weight', 4);
    const blocks = countBlocks(shapes, 'body', 'conv1', features);
    const resScale = features >= LARGE_WIDTH ? LARGE_RES_SCALE : 1;

    const isMmagic = hasLayer(shapes, packAt(0)) || String(stated.type).endsWith('EDSRNet');
    const sizes = { numInCh, numOutCh, features, blocks, resScale };
    return (isMmagic ? measureMmagic : measureBasicSr)(shapes, sizes, stated);
  },
};

function measureBasicSr(shapes: Shapes, sizes: Sizes, stated: Stated): Measurement {
  const config = {
    res_scale: sizes.resScale,
    ...stated,
    type: 'basicsr.EDSR',
    num_in_ch: sizes.numInCh,
    num_out_ch: sizes.numOutCh,
    num_feat: sizes.features,
    num_block: sizes.blocks,
    upscale: measureShuffles(shapes, sizes.features),
  };
  const options = optionsOf(edsrOptions, config);
  return {
    config,
    descriptor: descriptorOf(config.upscale, sizes),
    create: () => new EDSR(options),
  };
}

function measureMmagic(shapes: Shapes, sizes: Sizes, stated: Stated): Measurement {
  const config = {
    res_scale: sizes.resScale,
    ...stated,
    type: 'mmagic.EDSRNet',
    in_channels: sizes.numInCh,
    out_channels: sizes.numOutCh,
    mid_channels: sizes.features,
    num_blocks: sizes.blocks,
    upscale_factor: measureShuffles(shapes, sizes.features, packAt),
  };
  const options = optionsOf(edsrNetOptions, config);
  const descriptor = descriptorOf(config.upscale_factor, sizes);
  return { config, descriptor, create: () => new EDSRNet(options) };
}

function packAt(step: number): string {
  return `upsample.${step}.upsample_conv`;
}

function descriptorOf(scale: number, sizes: Sizes): Descriptor {
  // The features reach the output's size at full width, which is what takes the memory.
  const size = sizes.features >= LARGE_WIDTH || scale > 4 ? 128 : 256;
  return describe(scale, sizes, { size, overlap: Math.min(2 * sizes.blocks + 4, CONTEXT) });
}
