import {
  type Architecture,
  type Descriptor,
  hasLayer,
  type KeyMap,
  optionsOf,
  type Shapes,
  weightsOf,
} from '@limpid/core/weights';

import { EDVR } from '../edvr/edvr.js';
import { edvrOptions, MMAGIC_CENTRE } from '../edvr/options.js';
import { fromMMagicHead, HEAD_SCALE } from '../parts/upsampling-head.js';
import { PYRAMID_MULTIPLE } from '../pcd/feature-pyramid.js';
import type { VideoNetwork } from '../video-network.js';
import { countDeformGroups, countOptionalBlocks } from './pcd.js';

/** In pixels of the features: room for the blocks to see, and for motion to bring things in. */
const CONTEXT = 32;
const [TILE, WIDE_TILE] = [256, 192];
const USUAL_WIDTH = 64;

const fromMMagicEdvr: KeyMap = (key) =>
  fromMMagicHead(key)
    .replace(/\.conv\.(?=weight$|bias$)/, '.')
    .replace(/^feat_l(\d)_conv(\d)\./, 'conv_l$1_$2.')
    .replace(/^pcd_alignment\./, 'pcd_align.');

/** The keys of the authors' first release, which BasicSR has since replaced. */
const fromFirstRelease: KeyMap = (key) =>
  key
    .replace(/^pre_deblur\./, 'predeblur.')
    .replace(/(?<=^predeblur\.)conv_first_(\d)\./, (_, place: string) =>
      place === '1' ? 'conv_first.' : `stride_conv_hr${Number(place) - 1}.`,
    )
    .replace(/\.deblur_L(\d)_conv\./, '.stride_conv_l$1.')
    .replace(/\.RB_L1_(\d)\./, (_, place: string) => `.resblock_l1.${Number(place) - 1}.`)
    .replace(/\.RB_L2_(\d)\./, '.resblock_l2_$1.')
    .replace('.RB_L3_1.', '.resblock_l3.')
    .replace(/^fea_L(\d)_conv(\d)\./, 'conv_l$1_$2.')
    .replace(/\.L(\d)_(offset_conv\d)\./, '.$2.l$1.')
    .replace(/\.L(\d)_dcnpack\./, '.dcn_pack.l$1.')
    .replace(/\.L(\d)_fea_conv\./, '.feat_conv.l$1.')
    .replace('.conv_offset_mask.', '.conv_offset.')
    .replace(/^tsa_fusion\./, 'fusion.')
    // There, the second embedding is the centre's.
    .replace('.tAtt_1.', '.temporal_attn2.')
    .replace('.tAtt_2.', '.temporal_attn1.')
    .replace('.fea_fusion.', '.feat_fusion.')
    .replace('.sAtt_add_', '.spatial_attn_add')
    .replace('.sAtt_L', '.spatial_attn_l')
    .replace('.sAtt_', '.spatial_attn')
    .replace(/^recon_trunk\./, 'reconstruction.')
    .replace(/^HRconv\./, 'conv_hr.');

export const edvr: Architecture<VideoNetwork> = {
  name: 'EDVR',
  aliases: ['EDVRNet'],
  signature: weightsOf(
    'conv_l2_1',
    'pcd_align.offset_conv1.l1',
    'pcd_align.dcn_pack.l1',
    'pcd_align.cas_dcnpack',
    'upconv1',
  ),
  keyMaps: [fromMMagicEdvr, fromFirstRelease],

  measure(shapes, stated) {
    const [features] = shapes.of('conv_l2_1.weight', 4);
    shapes.expect('conv_l2_1.weight', [features, features, 3, 3]);
    const withTsa = !hasLayer(shapes, 'fusion');
    const isMmagic = String(stated.type).endsWith('EDVRNet');
    const centre = stated.center_frame_idx ?? (isMmagic ? MMAGIC_CENTRE : undefined);

    const config = {
      type: 'basicsr.EDVR',
      num_feat: features,
      num_frame: countFrames(shapes, withTsa ? 'fusion.feat_fusion' : 'fusion', features),
      deformable_groups: countDeformGroups(shapes, 'pcd_align.dcn_pack.l1.conv_offset', features),
      num_extract_block: countOptionalBlocks(shapes, 'feature_extraction', features),
      num_reconstruct_block: countOptionalBlocks(shapes, 'reconstruction', features),
      ...(centre !== undefined && { center_frame_idx: centre }),
      hr_in: hasLayer(shapes, 'predeblur.stride_conv_hr1') || hasLayer(shapes, 'conv_first_1'),
      with_predeblur: hasLayer(shapes, 'conv_1x1'),
      with_tsa: withTsa,
    };
    const options = optionsOf(edvrOptions, config);
    return {
      config,
      descriptor: describe(features, options.hrIn),
      create: () => new EDVR(options),
    };
  },
};

function countFrames(shapes: Shapes, fusion: string, features: number): number {
  const [outputs, inputs] = shapes.of(`${fusion}.weight`, 4);
  if (outputs !== features || inputs % features !== 0) {
    shapes.refuse(`${fusion}.weight`, `${features} filters over ${features} channels a frame`);
  }
  return inputs / features;
}

function describe(features: number, keepsSize: boolean): Descriptor {
  const stride = keepsSize ? HEAD_SCALE : 1;
  const size = features > USUAL_WIDTH ? WIDE_TILE : TILE;
  return {
    task: 'video-sr',
    scale: HEAD_SCALE / stride,
    inputChannels: 3,
    outputChannels: 3,
    sizeMultiple: PYRAMID_MULTIPLE * stride,
    tiling: { size: size * stride, overlap: CONTEXT * stride },
  };
}
