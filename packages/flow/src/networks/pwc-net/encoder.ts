import type { Initialiser } from '@limpid/core/nn';
import { z } from 'zod';

import { partType, within } from '../parts/options.js';
import { encoderOptions, FRAME, PyramidEncoder } from '../parts/pyramid-encoder.js';

export const CONVS_PER_LEVEL = { Basic: 3, Small: 2 };

export const pwcEncoderOptions = encoderOptions.omit({ numConvs: true, kernelSize: true }).extend({
  type: partType('PWCNetEncoder'),
  netType: z.enum(['Basic', 'Small']).default('Basic'),
});

/** PWC-Net's feature pyramid, which IRR-PWC and MaskFlowNet use too. */
export function createPwcEncoder(
  options: z.output<typeof pwcEncoderOptions>,
  initialiser: Initialiser,
  input = FRAME,
): PyramidEncoder {
  const usual = {
    // The paper has 192 channels at the top. The authors' code, and so every checkpoint, has 196.
    outChannels: [16, 32, 64, 96, 128, 196],
    numConvs: [CONVS_PER_LEVEL[options.netType]],
    kernelSize: [3],
    strides: [2],
  };
  return within('encoder', () => new PyramidEncoder(options, { usual, input, initialiser }));
}
