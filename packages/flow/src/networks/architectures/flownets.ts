import type { Shapes } from '@limpid/core/weights';

import { flowNetC } from '../flownet/flownet-c.js';
import { flowNetCS, flowNetCSS } from '../flownet/flownet-css.js';
import { flowNetS, flowNetSD } from '../flownet/flownet-s.js';
import { flowNet2 } from '../flownet/flownet2.js';
import { ALL_LEVELS, mapLevels } from '../parts/levels.js';
import {
  convAt,
  defineArchitecture,
  FIRST_LAYER,
  measureEncoder,
  searchOf,
  type Section,
} from './measuring.js';

const UPCONVOLUTION = 'decoder.decoders.*.deconv_out.deconvs.0';

function measureDecoder(shapes: Shapes, prefix: string): Section {
  const at = (level: string, key: string): string => `${prefix}decoder.decoders.${level}.${key}`;
  const levelsWith = (key: string): string[] =>
    ALL_LEVELS.filter((level) => shapes.has(at(level, key)));
  const hasAny = (...keys: string[]): boolean => keys.flatMap(levelsWith).length > 0;

  const inters = levelsWith('pred_out.0.weight');
  const firstLayer = (level: string): string =>
    at(level, inters.includes(level) ? 'pred_out.0' : 'pred_out');
  const levels = [...levelsWith('pred_out.weight'), ...inters].sort();

  return {
    in_channels: mapLevels(levels, (level) => convAt(shapes, firstLayer(level)).inputs),
    out_channels: mapLevels(
      levels.slice(1),
      (level) => convAt(shapes, at(level, 'deconv_out.deconvs.0')).inputs,
    ),
    inter_channels: mapLevels(inters, (level) => convAt(shapes, firstLayer(level)).outputs),
    deconv_bias: hasAny('deconv_out.deconvs.0.bias'),
    pred_bias: hasAny('pred_out.bias', 'pred_out.0.bias'),
    upsample_bias: hasAny('upsample_pred.deconvs.0.bias'),
    ...(hasAny('deconv_out.deconvs.1.running_mean') && { norm_cfg: { type: 'BN' } }),
  };
}

function measureSimple(shapes: Shapes, prefix = ''): Section {
  const encoder = measureEncoder(shapes, `${prefix}encoder`);
  const decoder = measureDecoder(shapes, prefix);
  const plugin = `${prefix}encoder.plugin_layer.conv`;
  if (!shapes.has(`${plugin}.weight`)) {
    return { encoder, decoder };
  }

  const { inputs, outputs, kernel } = convAt(shapes, plugin);
  const plugged = { in_channels: inputs, plugin_channels: outputs, kernel_size: kernel };
  return { encoder: { type: 'FlowNetSDEncoder', ...encoder, ...plugged }, decoder };
}

function measureCorrelating(shapes: Shapes, prefix = ''): Section {
  const corrEncoder = measureEncoder(shapes, `${prefix}corr_encoder`);
  const redirected = convAt(shapes, `${prefix}corr_encoder.conv_redir.conv`).outputs;
  const costs = corrEncoder.in_channels - redirected;
  const search = searchOf(costs, shapes, `${prefix}corr_${FIRST_LAYER}`);

  return {
    encoder: measureEncoder(shapes, `${prefix}encoder`),
    corr_encoder: {
      ...corrEncoder,
      redir_channels: redirected,
      corr_cfg: { ...search, dilation_patch: 2 },
    },
    decoder: measureDecoder(shapes, prefix),
  };
}

function measureStack(shapes: Shapes, prefix = ''): Section {
  const hasSecondRefiner = shapes.lengthOf(`${prefix}flownetS2.encoder.layers`) > 0;
  return {
    flownetC: measureCorrelating(shapes, `${prefix}flownetC.`),
    flownetS1: measureSimple(shapes, `${prefix}flownetS1.`),
    ...(hasSecondRefiner && { flownetS2: measureSimple(shapes, `${prefix}flownetS2.`) }),
  };
}

const firstLayersOf = (...stages: string[]): string[] =>
  stages.map((stage) => `${stage}.${FIRST_LAYER}`);

/** Where one network has all the keys of another, it comes before it. */
export const flowNetArchitectures = [
  defineArchitecture({
    types: [flowNet2],
    layers: firstLayersOf('flownetCSS.flownetC', 'flownetSD', 'flownet_fusion'),
    measure: (shapes) => ({
      flownetCSS: measureStack(shapes, 'flownetCSS.'),
      flownetSD: measureSimple(shapes, 'flownetSD.'),
      flownet_fusion: measureSimple(shapes, 'flownet_fusion.'),
    }),
  }),
  defineArchitecture({
    types: [flowNetCSS],
    layers: firstLayersOf('flownetC', 'flownetS1', 'flownetS2'),
    measure: measureStack,
  }),
  defineArchitecture({
    types: [flowNetCS, flowNetCSS],
    layers: firstLayersOf('flownetC', 'flownetS1'),
    measure: measureStack,
  }),
  defineArchitecture({
    types: [flowNetC],
    layers: [FIRST_LAYER, 'corr_encoder.conv_redir.conv', UPCONVOLUTION],
    measure: measureCorrelating,
  }),
  defineArchitecture({
    types: [flowNetSD, flowNetS],
    layers: [FIRST_LAYER, 'encoder.plugin_layer.conv', UPCONVOLUTION],
    measure: measureSimple,
  }),
  defineArchitecture({
    types: [flowNetS],
    layers: [FIRST_LAYER, UPCONVOLUTION, 'decoder.decoders.*.upsample_pred.deconvs.0'],
    measure: measureSimple,
  }),
];
