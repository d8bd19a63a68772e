import { type Tensor4D, tidy } from '@limpid/ops';
import { z } from 'zod';

import {
  CoarseToFineNetwork,
  type Decoding,
  defineNetwork,
  resizingConvention,
} from '../coarse-to-fine.js';
import type { InputConvention } from '../flow-network.js';
import { ConvModule } from '../parts/conv-module.js';
import { corrCfg, CorrelationBlock } from '../parts/correlation-block.js';
import { type ByLevel, entryAt, level, type LevelShape } from '../parts/levels.js';
import { derived, estimatorOptions, partType, width, within } from '../parts/options.js';
import { encoderOptions, FRAME, PyramidEncoder } from '../parts/pyramid-encoder.js';
import { FlowNetDecoder, flowNetDecoderOptions } from './decoder.js';
import { FLOWNET_INITIALISER as initialiser, flowNetEncoderOptions } from './flownet-s.js';

const FRAME_ENCODER = {
  outChannels: [64, 128, 256],
  numConvs: [1],
  kernelSize: [7, 5],
  strides: [2],
};

const CORRELATION_ENCODER = {
  outChannels: [256, 512, 512, 1024],
  numConvs: [1, 2],
  kernelSize: [3],
  strides: [1, 2],
};

/** MMFlow numbers the correlation encoder's levels from here, whatever `corr_level` is. */
const FIRST_CORRELATED_DEPTH = 3;

const corrEncoderOptions = encoderOptions.extend({
  type: partType('CorrEncoder'),
  redirInChannels: z.int().optional(),
  redirChannels: width.default(32),
  corrCfg: corrCfg.prefault({ maxDisplacement: 10, dilationPatch: 2 }),
  scaled: z.boolean().default(false),
});

export const flowNetCOptions = z.strictObject({
  type: partType('FlowNetC'),
  encoder: flowNetEncoderOptions.prefault({}),
  corrLevel: level.default('level3'),
  corrEncoder: corrEncoderOptions.prefault({}),
  decoder: flowNetDecoderOptions
    .extend({ type: partType('FlowNetCDecoder'), upsampleBias: z.boolean().default(true) })
    .prefault({}),
  ...estimatorOptions,
});

/** Carries the pyramid on from a cost volume, and a thinned copy of the first frame's features. */
class CorrelationEncoder extends PyramidEncoder {
  private readonly correlation: CorrelationBlock;
  private readonly convRedir: ConvModule;

  constructor(options: z.output<typeof corrEncoderOptions>, features: LevelShape) {
    const { redirInChannels, redirChannels, actCfg } = options;
    const correlation = new CorrelationBlock(options);
    derived('redir_in_channels', redirInChannels, features.channels);

    const input = { ...features, channels: redirChannels + correlation.outputs };
    const usual = CORRELATION_ENCODER;
    super(options, { usual, input, initialiser, firstDepth: FIRST_CORRELATED_DEPTH });
    this.correlation = correlation;
    this.convRedir = new ConvModule(features.channels, redirChannels, 1, { actCfg });
  }

  compare(first: Tensor4D, second: Tensor4D, wanted: readonly string[]): ByLevel {
    return tidy(() =>
      this.call([this.convRedir.call(first), this.correlation.call(first, second)], wanted),
    );
  }
}

/** Encodes each frame on its own, and correlates the two (Dosovitskiy et al., 2015). */
export class FlowNetC extends CoarseToFineNetwork {
  convention: InputConvention;
  readonly decoding: Decoding;
  private readonly encoder: PyramidEncoder;
  private readonly decoder: FlowNetDecoder;
  private readonly corrEncoder: CorrelationEncoder;
  private readonly corrLevel: string;

  constructor(given: z.input<typeof flowNetCOptions> = {}) {
    super();
    const { encoder, corrLevel, corrEncoder, decoder } = flowNetCOptions.parse(given);
    const setting = { usual: FRAME_ENCODER, input: FRAME, initialiser };

    this.encoder = within('encoder', () => new PyramidEncoder(encoder, setting));
    this.corrLevel = corrLevel;
    const features = entryAt("corr_level: the encoder's pyramid", this.encoder.shapes, corrLevel);
    this.corrEncoder = within('corr_encoder', () => new CorrelationEncoder(corrEncoder, features));

    const shapes = { ...this.encoder.shapes, ...this.corrEncoder.shapes };
    this.decoder = within('decoder', () => new FlowNetDecoder(decoder, shapes, initialiser));
    this.decoding = this.decoder.decoding;
    this.convention = resizingConvention(this.decoding);
  }

  decode(first: Tensor4D, second: Tensor4D): ByLevel {
    const { corrLevel, corrEncoder } = this;
    const { levels } = this.decoding;
    const skipped = levels.filter((level) => !(level in corrEncoder.shapes));

    return tidy(() => {
      const own = this.encoder.call(first, [...skipped, corrLevel]);
      const other = this.encoder.call(second, [corrLevel]);
      const correlated = corrEncoder.compare(own[corrLevel], other[corrLevel], levels);
      return this.decoder.call({ ...own, ...correlated });
    });
  }
}

export const flowNetC = defineNetwork('FlowNetC', flowNetCOptions, (given) => new FlowNetC(given));
