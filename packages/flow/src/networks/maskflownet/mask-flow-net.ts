import { LimpidError } from '@limpid/fileio/base';
import { mul, type Tensor4D, tidy, zeros } from '@limpid/ops';
import type { z } from 'zod';

import {
  CoarseToFineNetwork,
  type Decoding,
  defineNetwork,
  reductionAt,
  resizingConvention,
  stacked,
} from '../coarse-to-fine.js';
import type { InputConvention } from '../flow-network.js';
import type { ByLevel } from '../parts/levels.js';
import { derived, within } from '../parts/options.js';
import { FRAME, type PyramidEncoder } from '../parts/pyramid-encoder.js';
import { alignedWarpCfg, warp } from '../parts/warp.js';
import { createPwcEncoder } from '../pwc-net/encoder.js';
import { enlarge, initialiser } from './blocks.js';
import { type Decoded, type FeaturePair, SecondStageDecoder } from './decoders.js';
import { centrePair, MaskFlowNetS } from './mask-flow-net-s.js';
import { maskFlowNetOptions } from './options.js';

const FRAME_WITH_MASK = { ...FRAME, channels: FRAME.channels + 1 };
const FRAME_WARP = alignedWarpCfg.parse(undefined);

/** MaskFlowNetS, then a second pyramid that sees the frames aligned by it (Zhao et al., 2020). */
export class MaskFlowNet extends CoarseToFineNetwork {
  convention: InputConvention;
  readonly decoding: Decoding;
  private readonly encoder: PyramidEncoder;
  private readonly decoder: SecondStageDecoder;
  private readonly firstStage: MaskFlowNetS;

  constructor(given: z.input<typeof maskFlowNetOptions> = {}) {
    super();
    const { maskflownetS, outLevel, encoder, decoder } = maskFlowNetOptions.parse(given);
    this.firstStage = within('maskflownetS', () => new MaskFlowNetS(maskflownetS));
    const { levels } = this.firstStage.decoding;
    const { shapes } = this.firstStage.encoder;
    derived('out_level', outLevel, levels.at(-1));
    if (maskflownetS.decoder.withMask === false || levels.length < 2) {
      throw new LimpidError('maskflownetS.decoder must predict a mask, for the second stage.');
    }

    this.encoder = createPwcEncoder(encoder, initialiser, FRAME_WITH_MASK);
    this.decoder = within('decoder', () => new SecondStageDecoder(decoder, shapes));
    for (const level of this.decoder.decoding.levels) {
      const isShared = this.encoder.shapes[level]?.reduction === shapes[level].reduction;
      if (!isShared || !levels.includes(level)) {
        throw new LimpidError(
          `decoder.in_channels has ${level}, which encoder and maskflownetS.decoder must both ` +
            'have, at one size.',
        );
      }
    }
    this.decoding = stacked(this.decoder.decoding, this.firstStage.decoding);
    this.convention = resizingConvention(this.decoding);
  }

  decode(first: Tensor4D, second: Tensor4D): ByLevel {
    const frames = centrePair(first, second);
    const { features, flows, mask } = this.firstStage.analyse(frames);
    const aligned = tidy(() => this.encodeAligned(frames, { flows, mask }));
    return this.decoder.call({ features, flows, aligned }).flows;
  }

  protected override fields(): [string, unknown][] {
    const { encoder, decoder, firstStage } = this;
    return Object.entries({ encoder, decoder, maskflownetS: firstStage });
  }

  private encodeAligned([first, second]: Tensor4D[], { flows, mask }: Decoded): FeaturePair {
    const { levels, flowDiv } = this.decoding;
    const finest = this.firstStage.decoding.levels.at(-1)!;
    const factor = reductionAt(this.firstStage.decoding, finest);

    const warped = warp(second, enlarge(mul(flows[finest], flowDiv), factor), FRAME_WARP);
    const fullMask = enlarge(mask!, factor);
    return {
      first: this.encoder.call([first, zeros(fullMask.shape)], levels),
      second: this.encoder.call([warped, fullMask], levels),
    };
  }
}

export const maskFlowNet = defineNetwork(
  'MaskFlowNet',
  maskFlowNetOptions,
  (given) => new MaskFlowNet(given),
);
