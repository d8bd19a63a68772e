import { ConfigError, defineComponent, placeWithin } from '@limpid/core/registry';
import type { TrainingRunner } from '@limpid/engine/runner';
import { isSameShape, type Variable } from '@limpid/ops';
import { z } from 'zod';

const LEVELS = 'decoder.decoders.';

/** LiteFlowNet grows a level at a time, and a new level starts as a copy of a trained one. */
export const stageLoadHook = defineComponent({
  kind: 'hook',
  scope: 'mmflow',
  name: 'LiteFlowNetStageLoadHook',
  options: z
    .strictObject({ srcLevel: z.string(), dstLevel: z.string() })
    .refine(({ srcLevel, dstLevel }) => srcLevel !== dstLevel, 'the two levels must differ.'),

  create({ srcLevel, dstLevel }, place) {
    const weightsOf = (
      runner: TrainingRunner,
      level: string,
      key: string,
    ): Map<string, Variable> => {
      const module = runner.trainer.product().network.namedModules().get(`${LEVELS}${level}`);
      if (!module) {
        throw new ConfigError(placeWithin(place, key), `: the decoder has no "${level}".`);
      }
      return module.stateDict();
    };

    let source = new Map<string, Variable>();
    let destination = new Map<string, Variable>();

    return {
      setUp(runner) {
        source = weightsOf(runner, srcLevel, 'src_level');
        destination = weightsOf(runner, dstLevel, 'dst_level');
      },

      beforeTrain(runner) {
        // MMFlow copies on resuming too, which throws away what the new level has learnt.
        if (runner.iter > 0) {
          return;
        }

        let copied = 0;
        for (const [key, weight] of destination) {
          const trained = source.get(key);
          if (trained && isSameShape(trained.shape, weight.shape)) {
            weight.assign(trained);
            copied += 1;
          }
        }
        runner.notify(
          `${dstLevel} starts with ${copied} of its ${destination.size} tensors from ${srcLevel}.`,
        );
      },
    };
  },
});
