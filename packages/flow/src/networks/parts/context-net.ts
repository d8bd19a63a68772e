import { Conv2d, type Initialiser } from '@limpid/core/nn';
import { z } from 'zod';

import { convolutions, ConvStack } from './conv-stack.js';
import { derived, oneEach, partOptions, partType, width, widths } from './options.js';

const USUAL_DILATIONS = [1, 2, 4, 8, 16, 1];

export const contextNetOptions = z.strictObject({
  type: partType('ContextNet'),
  inChannels: z.int().optional(),
  outChannels: width.optional(),
  featChannels: widths.default([128, 128, 128, 96, 64, 32]),
  dilations: z.array(z.int().positive()).optional(),
  ...partOptions,
});

/** Dilated convolutions, which correct a prediction from its wide surroundings (Sun et al., 2018). */
export class ContextNet extends ConvStack {
  constructor(
    options: z.output<typeof contextNetOptions>,
    { inputs, outputs }: { inputs: number; outputs: number },
    initialiser: Initialiser,
  ) {
    const { featChannels } = options;
    const dilations = oneEach('dilations', options.dilations, featChannels.length, USUAL_DILATIONS);
    derived('in_channels', options.inChannels, inputs);
    derived('out_channels', options.outChannels, outputs);

    super([
      ...convolutions(inputs, featChannels, { ...options, initialiser }, dilations),
      new Conv2d(featChannels.at(-1)!, outputs, 3, { initialiser }),
    ]);
  }
}
