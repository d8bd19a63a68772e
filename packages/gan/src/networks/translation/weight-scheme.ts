import {
  type Initialiser,
  initialValues,
  kaimingNormal,
  normal,
  orthogonal,
  xavierNormal,
} from '@limpid/core/nn';
import { tidy } from '@limpid/ops';
import { z } from 'zod';

import { type NamedNorm, namedNorm, type NormConfig } from '../blocks/conv-block.js';

/** The `init_cfg` of the translation networks. */
export const initConfig = z
  .strictObject({
    type: z.enum(['normal', 'xavier', 'kaiming', 'orthogonal']).default('normal'),
    gain: z.number().positive().default(0.02),
  })
  .prefault({});

/** How the layers of one network are normalised, and how they start. */
export interface WeightScheme {
  /** The options of a convolution. Batch normalisation has a shift, which replaces the bias. */
  readonly conv: { readonly bias: boolean; readonly initialiser: Initialiser };
  norm(channels: number): NamedNorm;
}

export function weightScheme(
  normCfg: NormConfig,
  { type, gain }: z.output<typeof initConfig>,
): WeightScheme {
  const initialiser = {
    normal: normal(0, gain),
    xavier: xavierNormal(gain),
    kaiming: kaimingNormal(),
    orthogonal: orthogonal(gain),
  }[type];

  return {
    conv: { bias: normCfg.type === 'IN', initialiser },
    norm(channels) {
      const norm = namedNorm(normCfg, channels);
      tidy(() => norm.layer.weight?.assign(initialValues([channels], normal(1, gain))));
      return norm;
    },
  };
}
