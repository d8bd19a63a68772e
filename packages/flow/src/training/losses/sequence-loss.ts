import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { abs, mean, mul, sub, tidy } from '@limpid/ops';
import { z } from 'zod';

import { countedPixels } from './flow-loss.js';
import { addAll } from './levels.js';

/** The L1 error of every refinement, with the later ones weighing more (Teed and Deng, 2020). */
export const sequenceLoss = defineComponent({
  kind: 'flow_loss',
  scope: 'mmflow',
  name: 'SequenceLoss',
  options: z.strictObject({
    gamma: z.number().nonnegative().default(0.8),
    maxFlow: z.number().positive().default(400),
  }),

  create: ({ gamma, maxFlow }) => ({
    call(predictions, truth, valid) {
      if (predictions.kind !== 'sequence') {
        throw new LimpidError('this network predicts levels, not a sequence. Use MultiLevelEPE.');
      }

      return tidy(() => {
        const counted = valid && countedPixels(truth, valid, maxFlow);
        const terms = predictions.flows.map((flow, index, { length }) => {
          const error = abs(sub(flow, truth));
          return mul(mean(counted ? mul(error, counted) : error), gamma ** (length - 1 - index));
        });
        return addAll(terms);
      });
    },
  }),
});
