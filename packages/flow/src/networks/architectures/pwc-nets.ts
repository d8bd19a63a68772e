/** PWC-Net and the networks that grew out of it. */
import type { Shapes } from '@limpid/core/weights';

import { irrPwc } from '../irr-pwc/irr-pwc.js';
import { maskFlowNet } from '../maskflownet/mask-flow-net.js';
import { maskFlowNetS } from '../maskflownet/mask-flow-net-s.js';
import { FLOW, mapLevels } from '../parts/levels.js';
import { CONVS_PER_LEVEL } from '../pwc-net/encoder.js';
import { pwcNet } from '../pwc-net/pwc-net.js';
import {
  convAt,
  convsOf,
  defineArchitecture,
  FIRST_LAYER,
  levelsWith,
  measureEncoder,
  measureNorm,
  outputsOf,
  searchOf,
  type Section,
  sideOf,
} from './measuring.js';

const FIRST_DENSE_LAYER = 'dense_net.layers.0.layers.conv';

function measurePwcEncoder(shapes: Shapes, encoder: string): Section {
  const { in_channels, out_channels, num_convs } = measureEncoder(shapes, encoder);
  return {
    in_channels,
    out_channels,
    net_type: num_convs[0] === CONVS_PER_LEVEL.Small ? 'Small' : 'Basic',
    ...measureNorm(shapes, `${encoder}.layers.0.layers.0`),
  };
}

function measureDenseBlock(shapes: Shapes, block: string): Section {
  const growth: number[] = [];
  for (let index = 0; index < shapes.lengthOf(`${block}.layers`); index++) {
    growth.push(convAt(shapes, `${block}.layers.${index}.layers.conv`).outputs);
  }
  return { densefeat_channels: growth, ...measureNorm(shapes, `${block}.layers.0.layers`) };
}

function measureContextNet(shapes: Shapes, net: string): Section {
  const convs = convsOf(shapes, `${net}.layers`, shapes.lengthOf(`${net}.layers`) - 1);
  return {
    in_channels: convs[0].inputs,
    feat_channels: outputsOf(convs),
    ...measureNorm(shapes, `${net}.layers.0`),
  };
}

/** `costsAmong` finds the size of one cost volume from the inputs of the coarsest level. */
function measurePwcDecoder(
  shapes: Shapes,
  decoder: string,
  costsAmong = (inputs: number): number => inputs,
): Section {
  const levels = levelsWith(shapes, `${decoder}.decoders`, FIRST_DENSE_LAYER);
  const firstLayer = (level: string): string => `${decoder}.decoders.${level}.${FIRST_DENSE_LAYER}`;
  const inputs = mapLevels(levels, (level) => convAt(shapes, firstLayer(level)).inputs);
  const context = `${decoder}.post_processor`;

  return {
    in_channels: inputs,
    ...measureDenseBlock(shapes, `${decoder}.decoders.${levels[0]}.dense_net`),
    corr_cfg: searchOf(costsAmong(inputs[levels[0]]), shapes, firstLayer(levels[0])),
    post_processor: shapes.lengthOf(`${context}.layers`)
      ? measureContextNet(shapes, context)
      : null,
  };
}

function measureDeformation(shapes: Shapes, decoder: string): Section {
  const levels = levelsWith(shapes, `${decoder}.decoders`, FIRST_DENSE_LAYER);
  const finestWarp = `${decoder}.corr_block.${levels.at(-1)}.warp`;
  const [coarsestHasMask, finestHasMask] = [levels[0], levels.at(-1)].map((level) =>
    shapes.has(`${decoder}.decoders.${level}.predict_mask.weight`),
  );

  return {
    up_channels: mapLevels(
      levels.slice(0, -1),
      (level) => convAt(shapes, `${decoder}.decoders.${level}.upfeat_layer.0`).inputs,
    ),
    warp_type: shapes.has(`${finestWarp}.tradeoff_conv.weight`) ? 'AsymOFMM' : 'Basic',
    with_deform_bias: shapes.has(`${finestWarp}.deconv_bias`),
    ...(coarsestHasMask === finestHasMask && { with_mask: finestHasMask }),
  };
}

function measureMaskStage(
  shapes: Shapes,
  prefix: string,
  costsAmong?: (inputs: number) => number,
): Section {
  return {
    encoder: measurePwcEncoder(shapes, `${prefix}encoder`),
    decoder: {
      ...measurePwcDecoder(shapes, `${prefix}decoder`, costsAmong),
      ...measureDeformation(shapes, `${prefix}decoder`),
    },
  };
}

function measureRefiner(shapes: Shapes, refiner: string): Section {
  const convs = convsOf(shapes, `${refiner}.layers`);
  const last = convs.pop()!;
  return {
    feat_channels: outputsOf(convs),
    patch_size: sideOf(last.outputs, shapes, `${refiner}.layers.${convs.length}.conv`),
    ...measureNorm(shapes, `${refiner}.layers.0`),
  };
}

function measureIrrDecoder(shapes: Shapes): Section {
  // Beside the features, the flow's refiner takes the flow and its brightness error.
  const features = convAt(shapes, 'decoder.flow_refine.layers.0.conv').inputs - FLOW - 1;
  const firstLayer = 'decoder.flow_decoders.layers.0.layers.conv';
  const costs = convAt(shapes, firstLayer).inputs - features - FLOW;
  const upsampler = 'decoder.occ_shuffle_upsample.init_conv';

  return {
    corr_feat_channels: features,
    corr_cfg: searchOf(costs, shapes, firstLayer),
    ...measureDenseBlock(shapes, 'decoder.flow_decoders'),
    flow_post_processor: measureContextNet(shapes, 'decoder.flow_post_processor'),
    occ_post_processor: measureContextNet(shapes, 'decoder.occ_post_processor'),
    flow_refine: measureRefiner(shapes, 'decoder.flow_refine'),
    occ_refine: measureRefiner(shapes, 'decoder.occ_refine'),
    occ_upsample: {
      feat_channels: convAt(shapes, `${upsampler}.conv`).outputs,
      ...measureNorm(shapes, upsampler),
    },
  };
}

export const pwcArchitectures = [
  defineArchitecture({
    types: [pwcNet],
    layers: [
      FIRST_LAYER,
      `decoder.decoders.*.${FIRST_DENSE_LAYER}`,
      'decoder.decoders.*.predict_layer',
    ],
    measure: (shapes) => ({
      encoder: measurePwcEncoder(shapes, 'encoder'),
      decoder: measurePwcDecoder(shapes, 'decoder'),
    }),
  }),
  defineArchitecture({
    types: [irrPwc],
    layers: [
      FIRST_LAYER,
      'decoder.flow_decoders.predict_layer',
      'decoder.occ_decoders.predict_layer',
    ],
    measure: (shapes) => ({
      encoder: measurePwcEncoder(shapes, 'encoder'),
      decoder: measureIrrDecoder(shapes),
    }),
  }),
  // Its second stage has the keys of MaskFlowNetS, so it comes first.
  defineArchitecture({
    types: [maskFlowNet],
    layers: [FIRST_LAYER, `maskflownetS.${FIRST_LAYER}`, 'decoder.decoders.*.predict_flow'],
    measure: (shapes) => ({
      maskflownetS: measureMaskStage(shapes, 'maskflownetS.'),
      ...measureMaskStage(shapes, '', (inputs) => (inputs - FLOW) / 2),
    }),
  }),
  defineArchitecture({
    types: [maskFlowNetS],
    layers: [
      FIRST_LAYER,
      `decoder.decoders.*.${FIRST_DENSE_LAYER}`,
      'decoder.decoders.*.predict_flow',
    ],
    measure: (shapes) => measureMaskStage(shapes, ''),
  }),
];
