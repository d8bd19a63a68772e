import type { Shapes } from '@limpid/core/weights';

import { liteFlowNet, liteFlowNet2 } from '../liteflownet/lite-flow-net.js';
import { depthOf, mapLevels } from '../parts/levels.js';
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
} from './measuring.js';

const USUAL_FEATURES = 64;

function measure(shapes: Shapes): Section {
  const encoder = measureEncoder(shapes, 'encoder');
  const levels = levelsWith(shapes, 'decoder.decoders', 'NetM.pred_flow');
  const at = (level: string, key: string): string => `decoder.decoders.${level}.${key}`;
  const has = (level: string, layer: string): boolean => shapes.has(at(level, `${layer}.weight`));
  const widthsOf = (unit: string): number[] =>
    outputsOf(convsOf(shapes, at(levels[0], `${unit}.layers`)));

  const channels = mapLevels(levels, (level) => {
    const block = `encoder.layers.${depthOf(level) - 1}.layers`;
    return convsOf(shapes, block).at(-1)!.outputs;
  });
  const widened = levels.find((level) => has(level, 'feat_layer.conv'));
  const searchAt = (level: string): Section => {
    const layer = at(level, 'NetM.layers.0.conv');
    const sparse = has(level, 'NetM.corr_up') && { stride: 2, dilation_patch: 2 };
    return { ...searchOf(convAt(shapes, layer).inputs, shapes, layer), ...sparse };
  };

  const decoder = {
    in_channels: channels,
    feat_channels: widened
      ? convAt(shapes, at(widened, 'feat_layer.conv')).outputs
      : Math.min(USUAL_FEATURES, ...Object.values(channels)),
    mfeat_channels: widthsOf('NetM'),
    sfeat_channels: widthsOf('NetS'),
    ...(has(levels[0], 'NetR.layers.0.conv') && { rfeat_channels: widthsOf('NetR') }),
    patch_size: mapLevels(levels, (level) => convAt(shapes, at(level, 'NetM.pred_flow')).kernel),
    corr_cfg: mapLevels(levels, searchAt),
    regularized_flow: has(levels.at(-1)!, 'NetR.layers.0.conv'),
    ...measureNorm(shapes, at(levels[0], 'NetM.layers.0')),
  };
  return { encoder, decoder };
}

const LAYERS = [
  FIRST_LAYER,
  'decoder.decoders.*.NetM.pred_flow',
  'decoder.decoders.*.NetS.pred_flow',
];

export const liteFlowNetArchitectures = [
  defineArchitecture({
    types: [liteFlowNet2, liteFlowNet],
    // At every stage of training, its matching unit has five convolutions to the other's three.
    layers: [...LAYERS, 'decoder.decoders.*.NetM.layers.4.conv'],
    measure,
  }),
  defineArchitecture({ types: [liteFlowNet, liteFlowNet2], layers: LAYERS, measure }),
];
