import { ResidualBlock, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

import { EDSRFrame } from './edsr-frame.js';
import { PixelShufflePack, shuffleFactors, shuffleScale } from './upsamplers.js';
import { DIV2K_MEAN, fitsChannels, PER_CHANNEL, WorkingRange } from './working-range.js';

export const edsrNetOptions = z
  .strictObject({
    inChannels: z.int().positive().default(3),
    outChannels: z.int().positive().default(3),
    midChannels: z.int().positive().default(64),
    numBlocks: z.int().positive().default(16),
    upscaleFactor: shuffleScale.default(4),
    resScale: z.number().default(1),
    rgbMean: z.array(z.number()).default(DIV2K_MEAN),
    rgbStd: z.array(z.number().positive()).default([1]),
  })
  .superRefine((given, context) => {
    for (const key of ['rgbMean', 'rgbStd'] as const) {
      if (!fitsChannels(given[key], given.inChannels, given.outChannels)) {
        context.addIssue({ code: 'custom', path: [key], message: PER_CHANNEL });
      }
    }
  });

export type EDSRNetOptions = z.input<typeof edsrNetOptions>;

/** MMagic's EDSR. It does not scale its input by 255, so it cannot take BasicSR's weights. */
export class EDSRNet extends EDSRFrame {
  constructor(given: EDSRNetOptions = {}) {
    const options = edsrNetOptions.parse(given);
    const { inChannels, outChannels, midChannels, numBlocks, upscaleFactor, resScale } = options;
    const block = { resScale, startsSmall: resScale === 1 };
    const gain = options.rgbStd.map((deviation) => 1 / deviation);
    super({
      channels: [inChannels, midChannels, outChannels],
      range: new WorkingRange(options.rgbMean, gain),
      body: Sequential.repeat(numBlocks, () => new ResidualBlock(midChannels, block)),
      upsample: new Sequential(
        shuffleFactors(upscaleFactor).map((factor) => new PixelShufflePack(midChannels, factor)),
      ),
    });
  }
}

export const edsrNet = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'EDSRNet',
  options: edsrNetOptions,
  create: (given) => new EDSRNet(given),
});
