import { kaimingNormal, xavierUniform } from '@limpid/core/nn';
import { type Tensor4D, tidy } from '@limpid/ops';
import { z } from 'zod';

import {
  CoarseToFineNetwork,
  type Decoding,
  defineNetwork,
  resizingConvention,
  stacked,
} from '../coarse-to-fine.js';
import type { InputConvention } from '../flow-network.js';
import { type ByLevel, byLevel, FLOW } from '../parts/levels.js';
import { width, within } from '../parts/options.js';
import { FRAME } from '../parts/pyramid-encoder.js';
import { pixelLengths } from '../parts/warp.js';
import { flowNetDecoderOptions, interChannels } from './decoder.js';
import { FlowNetCSS, flowNetCSSOptions } from './flownet-css.js';
import { FlowNetS, flowNetSDOptions, flowNetSOptions, type StageSetting } from './flownet-s.js';
import { Link, linkCfg, stackOptions } from './link.js';

const FUSION: StageSetting = {
  // The first frame, and from each branch its flow, that flow's length and its brightness error.
  inputs: FRAME.channels + 2 * (FLOW + 1 + 1),
  usualEncoder: {
    outChannels: [64, [64, 128], 128],
    numConvs: [1, 2],
    kernelSize: [3],
    strides: [1, 2],
  },
  encoderInitialiser: kaimingNormal({ slope: 0.1, fan: 'out' }),
  decoderInitialiser: xavierUniform(),
};

const fusionOptions = flowNetSOptions.extend({
  decoder: flowNetDecoderOptions
    .extend({
      outChannels: byLevel(width).default({ level3: 32, level2: 16 }),
      interChannels: interChannels.default({ level2: 32, level1: 16 }),
      upsampleBias: z.boolean().default(true),
      flowDiv: z.number().positive().default(1),
    })
    .prefault({}),
});

const options = stackOptions.extend({
  flownetCSS: flowNetCSSOptions.prefault({}).meta({ configKey: 'flownetCSS' }),
  flownetSD: flowNetSDOptions.prefault({}).meta({ configKey: 'flownetSD' }),
  flownetFusion: fusionOptions.prefault({}),
  linkCfg: linkCfg.prefault({ mode: 'nearest' }),
});

/** Fuses a branch for large displacements with one for small ones (Ilg et al., 2017). */
export class FlowNet2 extends CoarseToFineNetwork {
  convention: InputConvention;
  readonly decoding: Decoding;
  private readonly large: FlowNetCSS;
  private readonly small: FlowNetS;
  private readonly fusion: FlowNetS;
  private readonly largeLink: Link;
  private readonly smallLink: Link;

  constructor(given: z.input<typeof options> = {}) {
    super();
    const { flownetCSS, flownetSD, flownetFusion, ...linking } = options.parse(given);
    this.large = within('flownetCSS', () => new FlowNetCSS(flownetCSS));
    this.small = within('flownetSD', () => new FlowNetS(flownetSD));
    this.fusion = within('flownet_fusion', () => new FlowNetS(flownetFusion, FUSION));

    this.largeLink = new Link(linking, this.large.decoding);
    this.smallLink = new Link(linking, this.small.decoding);
    this.decoding = stacked(this.fusion.decoding, this.large.decoding, this.small.decoding);
    this.convention = resizingConvention(this.decoding);
  }

  decode(first: Tensor4D, second: Tensor4D): ByLevel {
    const evidence = tidy(() => {
      const large = this.largeLink.judge(first, second, this.large.decode(first, second));
      const small = this.smallLink.judge(first, second, this.small.decode(first, second));
      const flows = [small.pixels, large.pixels];
      return [...flows, ...flows.map(pixelLengths), small.error, large.error];
    });
    return this.fusion.decode(first, ...evidence);
  }

  protected override fields(): [string, unknown][] {
    const { large, small, fusion } = this;
    return Object.entries({ flownetCSS: large, flownetSD: small, flownet_fusion: fusion });
  }
}

export const flowNet2 = defineNetwork('FlowNet2', options, (given) => new FlowNet2(given));
