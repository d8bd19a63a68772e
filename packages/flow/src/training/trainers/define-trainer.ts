import type { AnyModule } from '@limpid/core/nn';
import {
  type BuildContext,
  type Component,
  ConfigError,
  defineComponent,
  unused,
  unusedPaths,
} from '@limpid/core/registry';
import { z } from 'zod';

import { FlowNetwork } from '../../networks/flow-network.js';
import { conventionIn } from './conventions.js';
import { FlowTrainer, type TrainerSettings } from './flow-trainer.js';
import { readModelEntry } from './model-entry.js';
import { conventionOf, preprocessorOptions } from './preprocessor.js';

/** The other keys are the network's, or belong to one of its parts. */
const options = z.looseObject({
  dataPreprocessor: preprocessorOptions.optional(),
  trainCfg: z.record(z.string(), unused).optional(),
});

/**
 * The `model` that trains a network, under the network's own name.
 *
 * ```ts
 * export const components = [myNetwork, defineFlowTrainer(myNetwork)];
 * ```
 */
export function defineFlowTrainer({ scope, name, aliases }: Component): Component<'model'> {
  return defineComponent({
    kind: 'model',
    scope,
    name,
    aliases,
    options,

    create(given, context) {
      const settings = trainerSettings(`${scope}.${name}`, given, context);
      const network = context.build('network', settings.entry.network) as AnyModule;
      try {
        if (!(network instanceof FlowNetwork)) {
          throw new ConfigError(context, `: ${name} is not a FlowNetwork.`);
        }
        return new FlowTrainer(network, settings);
      } catch (error) {
        network.dispose();
        throw error;
      }
    },
  });
}

/** Checks a model's options as far as can be done without building its network. */
export function trainerSettings(
  type: string,
  { dataPreprocessor: preprocessor, trainCfg, ...given }: z.output<typeof options>,
  context: BuildContext,
): TrainerSettings {
  const stated = conventionIn(given, context);
  if (preprocessor && (stated.channelOrder ?? stated.range)) {
    throw new ConfigError(
      context,
      'has a data_preprocessor, which already states the channel order and the range. Keep one of the two.',
    );
  }

  const { convention, ...rest } = given;
  const entry = readModelEntry({ type, ...rest }, context);
  const network = context.registry.resolve('network', entry.network, context);
  return {
    entry,
    convention: { ...(preprocessor && conventionOf(preprocessor)), ...stated },
    preprocessor,
    unusedKeys: unusedPaths(network.options, context),
  };
}
