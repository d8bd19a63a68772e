import { withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { components, type FlowTrainer } from '@limpid/flow/training';
import { split } from '@limpid/ops';

import type { TensorAdapter } from '../adapter.js';
import { image, mask } from './flow-losses.js';

const registry = new Registry(components);

export const flowTrainingAdapters = ['RAFT', 'PWCNet', 'LiteFlowNet', 'IRRPWC'].map(
  (type): TensorAdapter => ({
    source: 'open-mmlab/mmflow',
    type,
    nameEnding: '_loss',
    create({ args }) {
      const trainer = withoutInitialisation(() => registry.build('model', args)) as FlowTrainer;
      return {
        module: trainer.product().network,
        run({ imgs, valid, ...annotations }) {
          const [first, second] = split(image(imgs), 2);
          const named = Object.entries(annotations).map(
            ([name, x]) => [name.replace('_fw', ''), image(x)] as const,
          );
          const truth = Object.fromEntries(named);
          return trainer.lossOf(first, second, {
            ...truth,
            flow_gt: truth.flow_gt,
            valid: mask(valid),
          });
        },
      };
    },
  }),
);
