import { type Features, type Initialiser, kaimingNormal } from '@limpid/core/nn';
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
import type { ByLevel } from '../parts/levels.js';
import {
  derived,
  estimatorOptions,
  kernelSize,
  partType,
  width,
  within,
} from '../parts/options.js';
import {
  encoderOptions,
  type EncoderSetting,
  FRAME,
  PyramidEncoder,
  type UsualEncoder,
} from '../parts/pyramid-encoder.js';
import { FlowNetDecoder, flowNetDecoderOptions, interChannels } from './decoder.js';

export const FLOWNET_INITIALISER = kaimingNormal({ slope: 0.1 });

const SIMPLE_ENCODER: UsualEncoder = {
  outChannels: [64, 128, 256, 512, 512, 1024],
  numConvs: [1, 1, 2],
  kernelSize: [7, 5, [5, 3], 3],
  strides: [2],
};

const SMALL_DISPLACEMENT_ENCODER: UsualEncoder = {
  outChannels: [[64, 128], 128, 256, 512, 512, 1024],
  numConvs: [2],
  kernelSize: [3],
  strides: [2],
};

export const flowNetEncoderOptions = encoderOptions.extend({ type: partType('FlowNetEncoder') });

const sdEncoderOptions = encoderOptions.extend({
  type: z.literal('FlowNetSDEncoder').default('FlowNetSDEncoder'),
  pluginChannels: width.default(64),
  kernelSize: kernelSize.default(3),
});

export const flowNetSOptions = z.strictObject({
  type: partType('FlowNetS'),
  encoder: z.union([flowNetEncoderOptions, sdEncoderOptions]).prefault({}),
  decoder: flowNetDecoderOptions.prefault({}),
  ...estimatorOptions,
});

export const flowNetSDOptions = flowNetSOptions.extend({
  encoder: sdEncoderOptions.prefault({}),
  decoder: flowNetDecoderOptions
    .extend({
      interChannels: interChannels.default({ level5: 512, level4: 256, level3: 128, level2: 64 }),
      upsampleBias: z.boolean().default(true),
    })
    .prefault({}),
});

/** FlowNetSD's encoder, which looks at the frames at full size before it reduces them. */
class SmallDisplacementEncoder extends PyramidEncoder {
  private readonly pluginLayer: ConvModule;

  constructor(options: z.output<typeof sdEncoderOptions>, { input, initialiser }: EncoderSetting) {
    const { inChannels, pluginChannels, kernelSize, actCfg, ...rest } = options;
    derived('in_channels', inChannels, input.channels);
    const plugged = { ...input, channels: pluginChannels };
    const usual = SMALL_DISPLACEMENT_ENCODER;
    super({ ...rest, kernelSize, actCfg }, { usual, input: plugged, initialiser });
    this.pluginLayer = new ConvModule(input.channels, pluginChannels, kernelSize, { actCfg });
  }

  protected override forward(input: Features, wanted: readonly string[]): ByLevel {
    return super.forward(this.pluginLayer.call(input), wanted);
  }
}

/** How a stage of FlowNet2 differs from the network on its own. */
export interface StageSetting {
  readonly inputs?: number;
  readonly usualEncoder?: UsualEncoder;
  readonly encoderInitialiser?: Initialiser;
  readonly decoderInitialiser?: Initialiser;
}

/** An encoder and a decoder over the two frames stacked (Dosovitskiy et al., 2015). */
export class FlowNetS extends CoarseToFineNetwork {
  convention: InputConvention;
  readonly decoding: Decoding;
  private readonly encoder: PyramidEncoder;
  private readonly decoder: FlowNetDecoder;

  constructor(given: z.input<typeof flowNetSOptions> = {}, stage: StageSetting = {}) {
    super();
    const { encoder, decoder } = flowNetSOptions.parse(given);
    const setting = {
      usual: stage.usualEncoder ?? SIMPLE_ENCODER,
      input: { ...FRAME, channels: stage.inputs ?? 2 * FRAME.channels },
      initialiser: stage.encoderInitialiser ?? FLOWNET_INITIALISER,
    };

    this.encoder = within('encoder', () =>
      encoder.type === 'FlowNetSDEncoder'
        ? new SmallDisplacementEncoder(encoder, setting)
        : new PyramidEncoder(encoder, setting),
    );
    const { shapes } = this.encoder;
    const initialiser = stage.decoderInitialiser ?? FLOWNET_INITIALISER;
    this.decoder = within('decoder', () => new FlowNetDecoder(decoder, shapes, initialiser));
    this.decoding = this.decoder.decoding;
    this.convention = resizingConvention(this.decoding);
  }

  /** As a stage of FlowNet2, it is given more than the two frames. */
  decode(...images: Tensor4D[]): ByLevel {
    return tidy(() => this.decoder.call(this.encoder.call(images, this.decoding.levels)));
  }
}

export const flowNetS = defineNetwork('FlowNetS', flowNetSOptions, (given) => new FlowNetS(given));

/** FlowNetS with the layers of FlowNet2's branch for small displacements (Ilg et al., 2017). */
export const flowNetSD = defineNetwork(
  'FlowNetSD',
  flowNetSDOptions,
  (given) => new FlowNetS(given),
);
