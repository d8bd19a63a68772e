import { Registry } from '@limpid/core/registry';
import { components } from '@limpid/losses';
import { type Tensor, toChannelsFirst, toChannelsLast } from '@limpid/ops';

import type { TensorAdapter } from '../adapter.js';

const registry = new Registry(components);

/** A case holds one set of arguments for each output, whose name says which weight it takes. */
function pixelLoss(type: string): TensorAdapter {
  return {
    source: 'open-mmlab/mmagic',
    type,
    create: ({ args }) => ({
      run(inputs) {
        const outputs = Object.entries(args).map(([name, options]) => {
          const loss = registry.build('loss', { type: `mmagic.${type}`, ...(options as object) });
          const weight = weightFor(name, inputs);
          const value = loss.call(
            toChannelsLast(inputs.pred),
            toChannelsLast(inputs.target),
            weight && toChannelsLast(weight),
          );
          return [name, value.rank === 0 ? value : toChannelsFirst(value)] as const;
        });
        return Object.fromEntries(outputs);
      },
    }),
  };
}

function weightFor(output: string, inputs: Record<string, Tensor>): Tensor | undefined {
  if (output.startsWith('per_channel_')) {
    return inputs.channel_weight;
  }
  return output.startsWith('weighted_') ? inputs.weight : undefined;
}

export const lossAdapters = ['L1Loss', 'MSELoss', 'CharbonnierLoss'].map(pixelLoss);
