import {
  type Architecture,
  type Descriptor,
  optionsOf,
  type Shapes,
  weightsOf,
} from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';

import { DEPTHS, DUF, dufOptions, HEAD_WIDTH } from '../duf/duf.js';
import type { VideoNetwork } from '../video-network.js';

const COLOURS = 3;
/** The 3×3 convolutions besides those of the listed blocks: the first, three that shorten, the last. */
const OTHER_REACH = 5;
/** The deepest keeps 400 channels for each of seven frames, several times over. */
const [TILE, DEEP_TILE] = [160, 112];

export const duf: Architecture<VideoNetwork> = {
  name: 'DUF',
  signature: weightsOf('conv3d1', 'dense_block2.temporal_reduce1.2', 'conv3d_r2', 'conv3d_f2'),

  measure(shapes, stated) {
    const config = {
      type: 'basicsr.DUF',
      scale: measureScale(shapes),
      num_layer: measureDepth(shapes),
      // No weight shows it. Every published file needs it, and none of them states a config.
      adapt_official_weights: stated.adapt_official_weights ?? stated.type === undefined,
    };
    const options = optionsOf(dufOptions, config);
    return {
      config,
      descriptor: describe(options.scale, DEPTHS[options.numLayer].blocks),
      create: () => new DUF(options),
    };
  },
};

function measureScale(shapes: Shapes): number {
  const [outputs, inputs] = shapes.of('conv3d_r2.weight', 5);
  const scale = Math.sqrt(outputs / COLOURS);
  if (!Number.isInteger(scale) || inputs !== HEAD_WIDTH) {
    shapes.refuse('conv3d_r2.weight', `${COLOURS} × scale² filters over ${HEAD_WIDTH} channels`);
  }
  return scale;
}

function measureDepth(shapes: Shapes): number {
  const count = shapes.lengthOf('dense_block1.dense_blocks');
  const depths = Object.entries(DEPTHS);
  const found = depths.find(([, { blocks }]) => blocks === count);
  if (!found) {
    const known = depths.map(([layers, { blocks }]) => `${blocks} (${layers} layers)`);
    throw new LimpidError(
      `this DUF has ${count} dense blocks. Use weights with one of: ${known.join(', ')}.`,
    );
  }
  return Number(found[0]);
}

function describe(scale: number, blocks: number): Descriptor {
  return {
    task: 'video-sr',
    scale,
    inputChannels: COLOURS,
    outputChannels: COLOURS,
    sizeMultiple: 1,
    // The overlap is all that a pixel sees, so tiles change nothing.
    tiling: { size: blocks > DEPTHS[28].blocks ? DEEP_TILE : TILE, overlap: blocks + OTHER_REACH },
  };
}
