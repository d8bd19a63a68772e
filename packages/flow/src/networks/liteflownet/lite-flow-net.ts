import { sub, type Tensor4D, tensor } from '@limpid/ops';
import type { z } from 'zod';

import {
  CoarseToFineNetwork,
  type Decoding,
  defineNetwork,
  resizeTo,
  resizingConvention,
} from '../coarse-to-fine.js';
import type { InputConvention } from '../flow-network.js';
import type { ByLevel } from '../parts/levels.js';
import { within } from '../parts/options.js';
import { FRAME, PyramidEncoder } from '../parts/pyramid-encoder.js';
import { LiteFlowNetDecoder } from './decoder.js';
import { liteFlowNet2Options, liteFlowNetOptions } from './options.js';
import { initialiser } from './units.js';

/** What the authors take from each channel. */
const CHANNEL_MEANS = [0.411618, 0.434631, 0.454253];

/** The paper's NetC. */
const USUAL_ENCODER = {
  outChannels: [32, 32, 64, 96, 128, 192],
  numConvs: [1, 3, 2, 2, 1],
  kernelSize: [7, 3],
  strides: [1, 2],
};

/** Cascaded flow inference with regularisation (Hui et al., 2018). */
export class LiteFlowNet extends CoarseToFineNetwork {
  convention: InputConvention;
  readonly decoding: Decoding;
  private readonly encoder: PyramidEncoder;
  private readonly decoder: LiteFlowNetDecoder;
  private readonly supervisesFullSize: boolean;

  /** `finestDepth` is where it stops, unless `decoder.inChannels` names the levels. */
  constructor(given: z.input<typeof liteFlowNetOptions> = {}, finestDepth?: number) {
    super();
    const { encoder, decoder } = liteFlowNetOptions.parse(given);
    const setting = { usual: USUAL_ENCODER, input: FRAME, initialiser };

    this.encoder = within('encoder', () => new PyramidEncoder(encoder, setting));
    const { shapes } = this.encoder;
    this.decoder = within('decoder', () => new LiteFlowNetDecoder(decoder, shapes, finestDepth));
    this.decoding = this.decoder.decoding;
    this.convention = resizingConvention(this.decoding);
    this.supervisesFullSize = decoder.extraTrainingLoss;
  }

  decode(...frames: [first: Tensor4D, second: Tensor4D]): ByLevel {
    const { levels } = this.decoding;
    const means = tensor(CHANNEL_MEANS, [FRAME.channels]);
    const [first, second] = frames.map((frame) => sub(frame, means));
    const [own, other] = [first, second].map((frame) => this.encoder.call(frame, levels));
    return this.decoder.call([first, second], own, other);
  }

  protected override supervised(first: Tensor4D, second: Tensor4D): ByLevel {
    const flows = this.decode(first, second);
    const finest = flows[this.decoding.levels.at(-1)!];
    return this.supervisesFullSize ? { ...flows, level0: resizeTo(finest, first) } : flows;
  }
}

export const liteFlowNet = defineNetwork(
  'LiteFlowNet',
  liteFlowNetOptions,
  (given) => new LiteFlowNet(given),
);

const SECOND_VERSION_FINEST_DEPTH = 3;

/** Drops the finest level, which costs the most, and deepens the others (Hui et al., 2021). */
export const liteFlowNet2 = defineNetwork(
  'LiteFlowNet2',
  liteFlowNet2Options,
  (given) => new LiteFlowNet(given, SECOND_VERSION_FINEST_DEPTH),
);
