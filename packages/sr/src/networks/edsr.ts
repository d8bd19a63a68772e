import { ResidualBlock, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

import { EDSRFrame } from './edsr-frame.js';
import { shuffleScale, shuffleUpsampler } from './upsamplers.js';
import { DIV2K_MEAN, fitsChannels, PER_CHANNEL, WorkingRange } from './working-range.js';

export const edsrOptions = z
  .strictObject({
    numInCh: z.int().positive().default(3),
    numOutCh: z.int().positive().default(3),
    numFeat: z.int().positive().default(64),
    numBlock: z.int().positive().default(16),
    upscale: shuffleScale.default(4),
    resScale: z.number().default(1),
    imgRange: z.number().positive().default(255),
    rgbMean: z.array(z.number()).default(DIV2K_MEAN),
  })
  .refine(({ rgbMean, numInCh, numOutCh }) => fitsChannels(rgbMean, numInCh, numOutCh), {
    path: ['rgbMean'],
    error: PER_CHANNEL,
  });

export type EDSROptions = z.input<typeof edsrOptions>;

/** The enhanced deep residual network (Lim et al., 2017), as BasicSR has it. */
export class EDSR extends EDSRFrame {
  constructor(given: EDSROptions = {}) {
    const { numInCh, numOutCh, numFeat, numBlock, upscale, resScale, imgRange, rgbMean } =
      edsrOptions.parse(given);
    const block = { resScale, startsSmall: false };
    super({
      channels: [numInCh, numFeat, numOutCh],
      range: new WorkingRange(rgbMean, [imgRange]),
      body: Sequential.repeat(numBlock, () => new ResidualBlock(numFeat, block)),
      upsample: shuffleUpsampler(numFeat, upscale),
    });
  }
}

export const edsr = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'EDSR',
  options: edsrOptions,
  create: (given) => new EDSR(given),
});
