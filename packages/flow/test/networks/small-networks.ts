/** A network of each coarse-to-fine type, with a few thousand parameters and sizes of its own. */

const pyramid = { out_channels: [4, 5, 6, 7] };
const context = { feat_channels: [4, 3] };
const pwcDecoder = {
  densefeat_channels: [6, 4],
  corr_cfg: { max_displacement: 1 },
  post_processor: context,
};

const flowNetDecoder = { out_channels: { level4: 5, level3: 4 } };
const simple = { encoder: pyramid, decoder: flowNetDecoder };
const smallDisplacement = {
  encoder: { out_channels: [[3, 4], 5, 6, 7], plugin_channels: 5 },
  decoder: { ...flowNetDecoder, inter_channels: { level3: 3, level2: 4 } },
};
const correlating = {
  encoder: { out_channels: [4, 5, 6] },
  corr_encoder: {
    out_channels: [7, 8],
    redir_channels: 3,
    corr_cfg: { max_displacement: 1, dilation_patch: 2 },
  },
  decoder: flowNetDecoder,
};
const stack = { flownetC: correlating, flownetS1: simple, flownetS2: simple };

const lite = { feat_channels: 6, sfeat_channels: [5, 4], rfeat_channels: [7, 4] };
const refiner = { feat_channels: [4] };
const masked = { encoder: pyramid, decoder: pwcDecoder };

export const SMALL_NETWORKS = {
  FlowNetS: simple,
  FlowNetC: correlating,
  FlowNetSD: smallDisplacement,
  FlowNetCS: { flownetC: correlating, flownetS1: simple },
  FlowNetCSS: stack,
  FlowNet2: {
    flownetCSS: stack,
    flownetSD: smallDisplacement,
    flownet_fusion: {
      encoder: { out_channels: [4, 5, 6] },
      decoder: { out_channels: { level3: 4, level2: 3 }, inter_channels: { level1: 3 } },
    },
  },
  PWCNet: { encoder: pyramid, decoder: pwcDecoder },
  IRRPWC: {
    encoder: pyramid,
    decoder: {
      corr_feat_channels: 5,
      densefeat_channels: [6, 4],
      corr_cfg: { max_displacement: 1 },
      flow_post_processor: context,
      occ_post_processor: context,
      flow_refine: { ...refiner, patch_size: 5 },
      occ_refine: refiner,
      occ_upsample: { feat_channels: 4 },
    },
  },
  LiteFlowNet: { encoder: pyramid, decoder: { ...lite, mfeat_channels: [4] } },
  LiteFlowNet2: { encoder: pyramid, decoder: { ...lite, mfeat_channels: [4, 4, 4, 4, 3] } },
  MaskFlowNetS: masked,
  MaskFlowNet: { maskflownetS: masked, ...masked },
};
