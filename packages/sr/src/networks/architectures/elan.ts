import { type Architecture, hasLayer, optionsOf, weightsOf } from '@limpid/core/weights';

import { commonMultiple, ELAN, elanOptions } from '../elan/elan.js';
import { describe } from './measuring.js';

/** Its shifted windows wrap round all that it is shown, so no context makes a tile exact. */
const CONTEXT = 32;

const widening = (block: number, layer: number): string =>
  `body.${block}.modules_lfe.lfe_${layer}.conv0.shift_conv.conv1x1`;

export const elan: Architecture = {
  name: 'ELAN',
  signature: weightsOf(
    'head.0',
    widening(0, 0),
    'body.0.modules_gmsa.gmsa_0.project_out',
    'tail.0',
  ),

  measure(shapes, stated) {
    const [channels, colors] = shapes.of('head.0.weight', 4);
    const [shuffled] = shapes.of('tail.0.weight', 4);
    const expansion = Math.ceil(shapes.of(`${widening(0, 0)}.weight`, 4)[0] / channels);
    const blocks = shapes.lengthOf('body');

    let layers = 1;
    while (hasLayer(shapes, widening(0, layers))) {
      layers++;
    }
    for (let index = 0; index < blocks * layers; index++) {
      const layer = widening(Math.floor(index / layers), index % layers);
      shapes.expect(`${layer}.weight`, [expansion * channels, channels, 1, 1]);
    }

    // No weight shows the windows' sizes. Unless stated, they are those of the released networks.
    const isStated = Math.floor(Number(stated.m_elan) / layers) === blocks;
    const config = {
      ...stated,
      type: 'hggt.ELAN',
      scale: Math.max(1, Math.round(Math.sqrt(shuffled / colors))),
      colors,
      m_elan: isStated ? stated.m_elan : blocks * layers,
      c_elan: channels,
      n_share: layers - 1,
      r_expand: expansion,
    };
    const options = optionsOf(elanOptions, config);
    const sizes = { numInCh: colors, numOutCh: colors };
    const tiling = { size: 256, overlap: CONTEXT };
    return {
      config,
      descriptor: describe(options.scale, sizes, tiling, commonMultiple(options.windowSizes)),
      create: () => new ELAN(options),
    };
  },
};
