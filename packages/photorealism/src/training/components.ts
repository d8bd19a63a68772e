import {
  type BuildContext,
  type Component,
  type ComponentConfig,
  ConfigError,
  defineComponent,
  placeWithin,
} from '@limpid/core/registry';
import type { AnyModule } from '@limpid/core/nn';
import { type NetworkSource, networkSource } from '@limpid/engine/runner';
import { components as metrics } from '@limpid/metrics';

import { components as networks } from '../networks/components.js';
import { independentCrops } from './datasets/independent-crops.js';
import { matchedCrops } from './datasets/matched-crops.js';
import { renderedFrames } from './datasets/rendered-frames.js';
import { EpeTrainer } from './epe-trainer.js';
import { trainerOptions } from './trainer-options.js';

const TYPES = { generator: ['epe.hr', 'epe.hr_new'], discriminator: ['epe.ppde', 'epe.pde'] };

const trainer = defineComponent({
  kind: 'model',
  scope: 'epe',
  name: 'EPE',
  options: trainerOptions,
  create: (options, context) =>
    new EpeTrainer(
      {
        generator: sourceOf(options.generator, 'generator', context),
        discriminator:
          options.discriminator && sourceOf(options.discriminator, 'discriminator', context),
      },
      options,
    ),
});

export const components: readonly Component[] = [
  ...metrics,
  ...networks,
  trainer,
  matchedCrops,
  independentCrops,
  renderedFrames,
];

function sourceOf<Network extends AnyModule>(
  config: ComponentConfig,
  role: keyof typeof TYPES,
  context: BuildContext,
): NetworkSource<Network> {
  const source = networkSource<Network>(config, role, context);
  if (!TYPES[role].includes(source.config.type)) {
    const wanted = TYPES[role].join(' or ');
    throw new ConfigError(placeWithin(context, role), `must be ${wanted}, not ${config.type}.`);
  }
  return source;
}
