/** A convention that a config states, where training departs from the one of a network's family. */
import { parseOptions } from '@limpid/core/registry';
import type { Architecture } from '@limpid/core/weights';
import { z } from 'zod';

import type { FlowNetwork, InputConvention } from './flow-network.js';

const LARGEST_MULTIPLE = 1024;

export const statedConvention = z.strictObject({
  channelOrder: z.enum(['rgb', 'bgr']).optional(),
  range: z
    .tuple([z.number(), z.number()])
    .readonly()
    .refine(([black, white]) => black < white, 'black must come first, and be less than white.')
    .optional(),
  sizing: z.enum(['pad', 'resize']).optional(),
  sizeMultiple: z.int().positive().max(LARGEST_MULTIPLE).optional(),
});

export type StatedConvention = z.output<typeof statedConvention>;

/** A stated multiple comes on top of the network's own, which its layers need. */
export function amendConvention(usual: InputConvention, stated: StatedConvention): InputConvention {
  const { channelOrder = usual.channelOrder, range = usual.range, sizing = usual.sizing } = stated;
  let { sizeMultiple } = usual;
  while (sizeMultiple % (stated.sizeMultiple ?? 1) !== 0) {
    sizeMultiple += usual.sizeMultiple;
  }
  return { ...usual, channelOrder, range, sizing, sizeMultiple };
}

/** Makes an architecture give its network the `convention` that its weights were saved with. */
export function withStatedConvention(
  architecture: Architecture<FlowNetwork>,
): Architecture<FlowNetwork> {
  return {
    ...architecture,
    measure(shapes, { convention, ...stated }) {
      const measurement = architecture.measure(shapes, stated);
      if (convention === undefined) {
        return measurement;
      }

      const amendments = parseOptions(statedConvention, convention, { path: 'convention' });
      return {
        ...measurement,
        config: { ...measurement.config, convention },
        create() {
          const network = measurement.create();
          network.convention = amendConvention(network.convention, amendments);
          return network;
        },
      };
    },
  };
}
