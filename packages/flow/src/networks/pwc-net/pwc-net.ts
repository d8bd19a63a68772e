import { kaimingNormal } from '@limpid/core/nn';
import type { Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import {
  CoarseToFineNetwork,
  type Decoding,
  defineNetwork,
  resizingConvention,
} from '../coarse-to-fine.js';
import type { InputConvention } from '../flow-network.js';
import type { ByLevel } from '../parts/levels.js';
import { estimatorOptions, within } from '../parts/options.js';
import type { PyramidEncoder } from '../parts/pyramid-encoder.js';
import { pwcDecoderOptions, PWCNetDecoder } from './decoder.js';
import { createPwcEncoder, pwcEncoderOptions } from './encoder.js';

const options = z.strictObject({
  encoder: pwcEncoderOptions.prefault({}),
  decoder: pwcDecoderOptions.prefault({}),
  ...estimatorOptions,
});

/** Pyramid, warping and cost volume (Sun et al., 2018). */
export class PWCNet extends CoarseToFineNetwork {
  convention: InputConvention;
  readonly decoding: Decoding;
  private readonly encoder: PyramidEncoder;
  private readonly decoder: PWCNetDecoder;

  constructor(given: z.input<typeof options> = {}) {
    super();
    const { encoder, decoder } = options.parse(given);
    const initialiser = kaimingNormal();

    this.encoder = createPwcEncoder(encoder, initialiser);
    const { shapes } = this.encoder;
    this.decoder = within('decoder', () => new PWCNetDecoder(decoder, shapes, initialiser));
    this.decoding = this.decoder.decoding;
    this.convention = resizingConvention(this.decoding);
  }

  decode(first: Tensor4D, second: Tensor4D): ByLevel {
    const { levels } = this.decoding;
    return this.decoder.call(this.encoder.call(first, levels), this.encoder.call(second, levels));
  }
}

export const pwcNet = defineNetwork('PWCNet', options, (given) => new PWCNet(given));
