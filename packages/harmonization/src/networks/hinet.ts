import { Module } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { tidy } from '@limpid/ops';

import { type Composite, resizeComposite } from './composite.js';
import { type DecoderInput, type HINetOutput, INRDecoder } from './decoder/inr-decoder.js';
import { ContextNetwork } from './encoder/context-network.js';
import { ConvEncoder, type Encoding } from './encoder/conv-encoder.js';
import { regionStatistics } from './encoder/region-statistics.js';
import {
  encoderWidths,
  type HINetOptions,
  hinetOptions,
  type HINetSettings,
  overviewFilter,
} from './options.js';

export interface HINetInput extends DecoderInput {
  /** The whole pictures, at any size, where `image` and `mask` are crops. */
  readonly overview?: Composite;
}

/**
 * Harmonization by implicit neural networks (Chen et al., 2023). An encoder looks at a small copy of
 * a composite and predicts the weights of per-pixel MLPs, which then run at any resolution.
 */
export class HINet extends Module<[HINetInput], HINetOutput> {
  readonly settings: HINetSettings;
  readonly context: ContextNetwork | undefined;
  readonly encoder: ConvEncoder;
  readonly decoder: INRDecoder;

  constructor(given: HINetOptions = {}) {
    super();
    this.settings = hinetOptions.parse(given);
    const { hrnet } = this.settings;
    this.context = hrnet ? new ContextNetwork(hrnet) : undefined;
    this.encoder = new ConvEncoder(encoderWidths(this.settings), hrnet?.ocrChannels ?? 0);
    this.decoder = new INRDecoder(this.settings);
  }

  encode(overview: Composite): Encoding {
    const { baseSize, statistics } = this.settings;
    const mode = overviewFilter(this.settings);
    return tidy(() => {
      const small = resizeComposite(overview, { height: baseSize, width: baseSize }, mode);
      const encoding = this.encoder.call(small, this.context?.call(small).features);
      return statistics ? { ...encoding, statistics: regionStatistics(small) } : encoding;
    });
  }

  protected forward(input: HINetInput): HINetOutput {
    return this.decoder.call(this.encode(input.overview ?? input), input);
  }

  protected override fields(): [string, unknown][] {
    return [
      ['backbone', this.context],
      ['backbone.model.encoder', this.encoder],
      ['backbone.model.decoder', this.decoder],
    ];
  }
}

export const hinetComponent = defineComponent({
  kind: 'network',
  scope: 'inr_harmonization',
  name: 'HINet',
  options: hinetOptions,
  create: (options) => new HINet(options),
});
