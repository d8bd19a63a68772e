import { lerp, mean, sub, type Tensor4D, tidy } from '@limpid/ops';
import type { z } from 'zod';

import {
  CoarseToFineNetwork,
  type Decoding,
  defineNetwork,
  resizingConvention,
} from '../coarse-to-fine.js';
import type { InputConvention } from '../flow-network.js';
import type { ByLevel } from '../parts/levels.js';
import { within } from '../parts/options.js';
import type { PyramidEncoder } from '../parts/pyramid-encoder.js';
import { createPwcEncoder } from '../pwc-net/encoder.js';
import { initialiser } from './blocks.js';
import { type Decoded, type FeaturePair, FirstStageDecoder } from './decoders.js';
import { maskFlowNetSOptions } from './options.js';

/** Takes from both frames each channel's mean over the two. */
export function centrePair(first: Tensor4D, second: Tensor4D): [Tensor4D, Tensor4D] {
  return tidy(() => {
    const [own, other] = [first, second].map((frame) => mean(frame, [1, 2], { keepDims: true }));
    const colour = lerp(own, other, 0.5);
    return [sub(first, colour), sub(second, colour)];
  });
}

/** PWC-Net with occlusion masks that it learns without being shown any (Zhao et al., 2020). */
export class MaskFlowNetS extends CoarseToFineNetwork {
  convention: InputConvention;
  readonly decoding: Decoding;
  readonly encoder: PyramidEncoder;
  private readonly decoder: FirstStageDecoder;

  constructor(given: z.input<typeof maskFlowNetSOptions> = {}) {
    super();
    const { encoder, decoder } = maskFlowNetSOptions.parse(given);
    this.encoder = createPwcEncoder(encoder, initialiser);
    this.decoder = within('decoder', () => new FirstStageDecoder(decoder, this.encoder.shapes));
    this.decoding = this.decoder.decoding;
    this.convention = resizingConvention(this.decoding);
  }

  decode(first: Tensor4D, second: Tensor4D): ByLevel {
    return this.analyse(centrePair(first, second)).flows;
  }

  /** All that a second stage builds on, for frames from {@link centrePair}. */
  analyse(frames: readonly Tensor4D[]): Decoded & { features: FeaturePair } {
    const [first, second] = frames.map((frame) => this.encoder.call(frame, this.decoding.levels));
    return { features: { first, second }, ...this.decoder.call({ first, second }) };
  }
}

export const maskFlowNetS = defineNetwork(
  'MaskFlowNetS',
  maskFlowNetSOptions,
  (given) => new MaskFlowNetS(given),
);
