import { isRecord } from '@limpid/core/registry';
import {
  type Architecture,
  type Descriptor,
  optionsOf,
  type Shapes,
  type Stated,
  weightsOf,
} from '@limpid/core/weights';

import { COMPOSITE_CHANNELS } from './composite.js';
import { HINet } from './hinet.js';
import { LEVELS } from './lattice.js';
import { encoderWidths, hinetOptions } from './options.js';

const HRNET = 'backbone.backbone.hrnet';
const ENCODER = 'backbone.model.encoder';
const DECODER = 'backbone.model.decoder';
const APPEARANCE = `${DECODER}.appearance_mlps`;
const TABLE = `${DECODER}.INR_encoding.fourier_embed.input`;
const LUT_HEAD = `${DECODER}.lut_transform.transform_layers`;

const DESCRIPTOR: Descriptor = {
  task: 'harmonization',
  scale: 1,
  inputChannels: COMPOSITE_CHANNELS,
  outputChannels: 3,
  sizeMultiple: 1,
  tiling: { size: 0, overlap: 0 },
};

const hinet: Architecture<HINet> = {
  name: 'HINet',
  signature: [TABLE, ...weightsOf(`${ENCODER}.block0.block.0`, `${LUT_HEAD}.0`)],
  // The released files keep the network under `model`, beside the optimizer's state.
  keyMaps: [(key) => key.replace(/^model\.(?:module\.)?/, '')],
  hasSpareKeys: true,

  measure(shapes, stated) {
    const config = {
      ...stated,
      type: 'HINet',
      ...measureEncoder(shapes, stated),
      ...measureMlps(shapes),
    };
    const options = optionsOf(hinetOptions, config);
    const widths = encoderWidths(options);
    for (let block = 3; block < widths.length; block++) {
      shapes.expect(encoderWeight(block), [widths[block], widths[block - 1], 4, 4]);
    }
    return { config, descriptor: DESCRIPTOR, create: () => new HINet(options) };
  },
};

export const architectures: readonly Architecture<HINet>[] = [hinet];

function encoderWeight(block: number): string {
  return `${ENCODER}.${block < 2 ? '' : 'blocks_connected.'}block${block}.block.0.weight`;
}

function measureEncoder(shapes: Shapes, stated: Stated): Record<string, unknown> {
  const baseSize = 4 * Math.sqrt(shapes.of(`${APPEARANCE}.compress_layer.0.weight`, 2)[1]);
  const [channels] = shapes.of(encoderWeight(0), 4);
  const last = Math.max(Math.round(Math.log2(baseSize)) - 2, 0);
  const [widest] = shapes.of(encoderWeight(last), 4);
  const hasHrnet = shapes.keys().some((key) => key.startsWith(HRNET));
  return {
    base_size: baseSize,
    channels,
    // A limit that no block reaches cannot be seen.
    max_channels: widest < channels * 2 ** (last >> 1) ? widest : (stated.max_channels ?? widest),
    hrnet: hasHrnet
      ? { ...(isRecord(stated.hrnet) && stated.hrnet), ...measureHrnet(shapes) }
      : null,
  };
}

function measureHrnet(shapes: Shapes): Record<string, unknown> {
  const [width] = shapes.of(`${HRNET}.transition1.0.0.weight`, 4);
  const [stem] = shapes.of(`${HRNET}.conv1.weight`, 4);
  const bottlenecks = shapes.lengthOf(`${HRNET}.layer1`);
  const blocks = shapes.lengthOf(`${HRNET}.stage2.0.branches.0`);
  const modules = [2, 3, 4].map((stage) => shapes.lengthOf(`${HRNET}.stage${stage}`));

  for (let block = 0; block < bottlenecks; block++) {
    shapes.expect(`${HRNET}.layer1.${block}.conv2.weight`, [stem, stem, 3, 3]);
  }
  modules.forEach((count, index) => {
    const widest = width * 2 ** (index + 1);
    for (let each = 0; each < count * blocks; each++) {
      const branch = `stage${index + 2}.${Math.floor(each / blocks)}.branches.${index + 1}`;
      shapes.expect(`${HRNET}.${branch}.${each % blocks}.conv1.weight`, [widest, widest, 3, 3]);
    }
  });

  return {
    width,
    stem_channels: stem,
    bottlenecks,
    blocks,
    modules: modules.slice(0, modules.findLastIndex((count) => count > 0) + 1),
    ocr_channels: shapes.of(`${HRNET}.conv3x3_ocr.0.weight`, 4)[0],
  };
}

function measureMlps(shapes: Shapes): Record<string, unknown> {
  const [, entries, embeddingDim] = shapes.of(TABLE, 3);
  const [, mlpDim] = shapes.of(`${APPEARANCE}.basic_params.0`, 3);
  const [length, predictor] = shapes.of(`${APPEARANCE}.app_extraction_net.4.weight`, 2);
  shapes.expect(`${APPEARANCE}.app_extraction_net.2.weight`, [predictor, predictor]);
  const [lutValues, lutHidden] = shapes.of(`${LUT_HEAD}.2.weight`, 2);
  shapes.expect(`${LUT_HEAD}.0.weight`, [lutHidden, length]);

  const countLayers = (mlp: string, rank: number): number => {
    const count = shapes.lengthOf(`${mlp}.basic_params`);
    for (let layer = 0; layer < count; layer++) {
      shapes.of(`${mlp}.basic_params.${layer}`, rank);
    }
    return count;
  };
  const hidden = countLayers(APPEARANCE, 3) - 1;

  return {
    predictor_channels: predictor,
    mlp_dim: mlpDim,
    embedding_dim: embeddingDim,
    // A layer is described by `rank · (inputs + outputs) + outputs` numbers.
    factorize_dim: (length - hidden * mlpDim - 3) / (2 * hidden * mlpDim + mlpDim + 3),
    content_layers: LEVELS.map((level) =>
      countLayers(`${DECODER}.content_mlp_blocks.block${level}`, 5),
    ),
    appearance_layers: hidden,
    table_size: Math.sqrt(entries),
    lut_dim: Math.round(Math.cbrt(lutValues / 3)),
    lut_hidden: lutHidden,
    ...(shapes.keys().includes(`${APPEARANCE}.statistics_norm.weight`) && { statistics: true }),
  };
}
