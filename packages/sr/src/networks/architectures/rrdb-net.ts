import {
  type Architecture,
  hasLayer,
  type KeyMap,
  optionsOf,
  type Shapes,
  type Stated,
  weightsOf,
} from '@limpid/core/weights';

import { RRDBNet } from '../rrdb-net.js';
import { RRDBPSNet, rrdbPsNetOptions } from '../rrdb-ps-net.js';
import { describe, measureShuffles } from './measuring.js';

/**
 * RRDBNet sees 15 pixels further with every block, 349 in all. But a path is scaled by 0.2 in each
 * dense block that it crosses, and one that reaches beyond this many pixels crosses at least six.
 */
const CONTEXT = 32;

/** Later releases of ESRGAN, and BSRGAN. */
const fromEsrgan: KeyMap = (key) =>
  key
    .replace(/^RRDB_trunk\.(\d+)\.RDB(\d)\./, 'body.$1.rdb$2.')
    .replace(/^trunk_conv\./, 'conv_body.')
    .replace(/^upconv(\d)\./, 'conv_up$1.')
    .replace(/^HRconv\./, 'conv_hr.');

/** ESRGAN's first release, one long sequence, which most community models still follow. */
const fromSequentialEsrgan: KeyMap = (key) =>
  key
    .replace(/^model\.0\./, 'conv_first.')
    .replace(/^model\.1\.sub\.(\d+)\.RDB(\d)\.conv(\d)\.0\./, 'body.$1.rdb$2.conv$3.')
    .replace(/^model\.1\.sub\.\d+\.(?=weight|bias)/, 'conv_body.')
    .replace(/^model\.(\d+)\.(?=weight|bias)/, (_, place) => `${headLayerAt(Number(place))}.`);

const SHARED_LAYERS = ['conv_first', 'body.0.rdb1.conv1', 'conv_body', 'conv_hr', 'conv_last'];

export const rrdbNet: Architecture = {
  name: 'RRDBNet',
  aliases: ['RRDBAdaNet'],
  signature: weightsOf(...SHARED_LAYERS),
  keyMaps: [fromEsrgan, fromSequentialEsrgan],

  measure(shapes, stated) {
    const { folded, numOutCh, numFeat, numBlock, numGrowCh } = measureBody(shapes);
    const doublings = [3, 2, 1].find((step) => hasLayer(shapes, `conv_up${step}`)) ?? 0;
    const fold = doublings === 2 ? foldOf(folded, numOutCh, stated) : 1;
    const scale = (2 ** doublings / fold) as 1 | 2 | 4 | 8;
    const numInCh = folded / fold ** 2;
    const layout = doublings < 2 ? { unshuffle: false } : {};

    const options = { numInCh, numOutCh, scale, numFeat, numBlock, numGrowCh, ...layout };
    const size = scale === 8 ? 128 : 256 * fold;
    const overlap = Math.min(15 * numBlock + 4, CONTEXT) * fold;
    return {
      config: {
        type: 'basicsr.RRDBNet',
        num_in_ch: numInCh,
        num_out_ch: numOutCh,
        scale,
        num_feat: numFeat,
        num_block: numBlock,
        num_grow_ch: numGrowCh,
        ...layout,
      },
      descriptor: describe(scale, options, { size, overlap }, fold),
      create: () => new RRDBNet(options),
    };
  },
};

/** It has every key of RRDBNet's signature, so it must be listed before it. */
export const rrdbPsNet: Architecture = {
  name: 'RRDBPSNet',
  signature: weightsOf(...SHARED_LAYERS, 'upsample.0'),

  measure(shapes) {
    const { folded, numOutCh, numFeat, numBlock, numGrowCh } = measureBody(shapes);
    const scale = measureShuffles(shapes, numFeat);
    const fold = scale === 2 ? 2 : 1;
    const config = {
      type: 'hggt.RRDBPSNet',
      num_in_ch: folded / fold ** 2,
      num_out_ch: numOutCh,
      scale,
      num_feat: numFeat,
      num_block: numBlock,
      num_grow_ch: numGrowCh,
    };
    const options = optionsOf(rrdbPsNetOptions, config);
    const size = scale === 8 ? 128 : 256 * fold;
    const overlap = Math.min(15 * numBlock + 4, CONTEXT) * fold;
    return {
      config,
      descriptor: describe(scale / fold, options, { size, overlap }, fold),
      create: () => new RRDBPSNet(options),
    };
  },
};

type Body = Record<'folded' | 'numOutCh' | 'numFeat' | 'numBlock' | 'numGrowCh', number>;

function measureBody(shapes: Shapes): Body {
  const [numFeat, folded] = shapes.of('conv_first.weight', 4);
  const [numOutCh] = shapes.of('conv_last.weight', 4);
  const [numGrowCh] = shapes.of('body.0.rdb1.conv1.weight', 4);
  const numBlock = shapes.lengthOf('body');
  for (let block = 0; block < numBlock; block++) {
    shapes.expect(`body.${block}.rdb1.conv4.weight`, [numGrowCh, numFeat + 3 * numGrowCh, 3, 3]);
    shapes.expect(`body.${block}.rdb1.conv5.weight`, [numFeat, numFeat + 4 * numGrowCh, 3, 3]);
  }
  return { folded, numOutCh, numFeat, numBlock, numGrowCh };
}

/** Folding multiplies the input's channels, which unless stated are taken to be the output's. */
function foldOf(folded: number, outputChannels: number, stated: Stated): number {
  const statedScale = stated.scale ?? stated.upscale_factor;
  const fits = (fold: number): boolean => {
    const channels = folded / fold ** 2;
    const isMeant =
      statedScale === undefined ? channels === outputChannels : 4 / fold === statedScale;
    return isMeant && Number.isInteger(channels);
  };
  return [4, 2].find(fits) ?? 1;
}

/**
 * From place 2 on, each doubling takes three places and has its convolution in the middle one. The
 * last two convolutions follow, with an activation between. So the remainder tells them apart.
 */
function headLayerAt(place: number): string {
  return [`conv_up${place / 3}`, 'conv_last', 'conv_hr'][place % 3];
}
