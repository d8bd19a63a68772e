/** The options that MMagic's GANs share, and the parts that they build. */
import {
  type BuildContext,
  type ComponentConfig,
  componentConfig,
  ConfigError,
  placeWithin,
  toConfigKey,
} from '@limpid/core/registry';
import { type NetworkSource, networkSource } from '@limpid/engine/runner';
import { z } from 'zod';

import { type Discriminator, type Generator, isGenerator } from '../../networks/generator.js';
import type { GanParts } from './base-gan.js';
import { averagingRule, emaConfig } from './generator-average.js';
import { buildObjectives, type LossConfig } from './objective.js';

const count = z.int().positive();

export const ganOptions = z.strictObject({
  generator: componentConfig,
  discriminator: componentConfig.optional(),
  dataPreprocessor: z.looseObject({}).default({}),
  generatorSteps: count.default(1),
  discriminatorSteps: count.default(1),
  /** It goes to the generator. */
  noiseSize: count.optional(),
  emaConfig: emaConfig.optional(),
});

/** `num_classes` goes to both networks. */
export const conditionalGanOptions = ganOptions.extend({ numClasses: count.optional() });

export function ganParts(
  given: z.output<typeof conditionalGanOptions>,
  losses: LossConfig,
  context: BuildContext,
): GanParts {
  const { noiseSize, numClasses, generatorSteps, discriminatorSteps } = given;
  const generator = handDown(given.generator, { noiseSize, numClasses }, context);
  const discriminator =
    given.discriminator && handDown(given.discriminator, { numClasses }, context);

  return {
    generator: generatorSource(generator, 'generator', context),
    discriminator:
      discriminator && networkSource<Discriminator>(discriminator, 'discriminator', context),
    preprocessorFor: preprocessorBuilder(given.dataPreprocessor, context),
    objectives: buildObjectives(losses, context),
    generatorSteps,
    discriminatorSteps,
    averaging: given.emaConfig && averagingRule(given.emaConfig),
  };
}

export function generatorSource(
  config: ComponentConfig,
  key: string,
  context: BuildContext,
): NetworkSource<Generator> {
  const source = networkSource<Generator>(config, key, context);
  return {
    ...source,
    build() {
      const network = source.build();
      if (!isGenerator(network)) {
        const problem = `must make images from noise, which ${config.type} does not.`;
        throw new ConfigError(placeWithin(context, key), problem);
      }
      return network;
    },
  };
}

/** A saved generator says nothing of its data, so its colours always come in its own order. */
export function preprocessorBuilder(
  config: Readonly<Record<string, unknown>>,
  context: BuildContext,
): GanParts['preprocessorFor'] {
  return ({ channelOrder }) => {
    if ((config.output_channel_order ?? channelOrder) !== channelOrder) {
      throw new ConfigError(
        placeWithin(context, 'data_preprocessor', 'output_channel_order'),
        `must be ${channelOrder}, the order that this generator's weights are always read in.`,
      );
    }
    return context.build(
      'data_preprocessor',
      { type: 'mmagic.DataPreprocessor', ...config, output_channel_order: channelOrder },
      'data_preprocessor',
    );
  };
}

/** A network's config with options of its model added, which it may repeat but not contradict. */
export function handDown(
  network: ComponentConfig,
  options: Readonly<Record<string, number | undefined>>,
  context: BuildContext,
): ComponentConfig {
  const config = { ...network };
  for (const [name, value] of Object.entries(options).filter(([, each]) => each !== undefined)) {
    const key = toConfigKey(name);
    if ((config[key] ??= value) !== value) {
      const problem = `is ${value}, but that of ${network.type} is ${JSON.stringify(config[key])}.`;
      throw new ConfigError(placeWithin(context, key), problem);
    }
  }
  return config;
}
