/** The options that MMagic's GANs share, and the parts that they build. */
import type { DataPreprocessor } from '@limpid/core/contracts';
import type { AnyModule } from '@limpid/core/nn';
import {
  type BuildContext,
  type ComponentConfig,
  componentConfig,
  ConfigError,
  parseOptions,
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

const pretrainedOptions = z.strictObject({
  ckptPath: z.string(),
  prefix: z.string().optional(),
  strict: z.boolean().optional(),
  mapLocation: z.literal('cpu').optional(),
});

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
    discriminator: discriminator && discriminatorSource(discriminator, 'discriminator', context),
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
  const source = sourceOf<Generator>(config, key, context);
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

export function discriminatorSource(
  config: ComponentConfig,
  key: string,
  context: BuildContext,
): NetworkSource<Discriminator> {
  return sourceOf(config, key, context);
}

/** MMagic's StyleGANs name their starting weights in `pretrained`, and not in `init_cfg`. */
function sourceOf<Network extends AnyModule>(
  config: ComponentConfig,
  key: string,
  context: BuildContext,
): NetworkSource<Network> {
  const { pretrained, ...rest } = config;
  if (pretrained === undefined || pretrained === null) {
    return networkSource(config, key, context);
  }
  const place = placeWithin(context, key, 'pretrained');
  if (config.init_cfg) {
    throw new ConfigError(place, 'and init_cfg both name starting weights. Remove one.');
  }
  const {
    ckptPath: checkpoint,
    prefix,
    strict,
  } = parseOptions(pretrainedOptions, pretrained, place);
  return {
    ...networkSource<Network>(rest, key, context),
    pretrained: { checkpoint, prefix, strict },
  };
}

/** A saved generator says nothing of its data, so its colours always come in its own order. */
export function preprocessorBuilder(
  config: Readonly<Record<string, unknown>>,
  context: BuildContext,
): (generator: Pick<Generator, 'channelOrder'>) => DataPreprocessor {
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
