import type { AnyModule, Module } from '@limpid/core/nn';
import {
  type BuildContext,
  type ComponentConfig,
  isRecord,
  parseOptions,
  placeWithin,
} from '@limpid/core/registry';
import { z } from 'zod';

import type { StartingWeights } from './trainer.js';

const initOptions = z
  .strictObject({
    type: z.literal('Pretrained', 'must be Pretrained. Each network initialises itself.'),
    checkpoint: z.string(),
    prefix: z.string().optional(),
    strict: z.boolean().optional(),
  })
  .optional();

/** A network as a model's config gives it. */
export interface NetworkSource<Network extends AnyModule = Module> {
  build(): Network;
  /** It names the type with its scope, as saved weights outlive the config's `default_scope`. */
  readonly config: ComponentConfig;
  /** From MMEngine's `init_cfg`. */
  readonly pretrained: StartingWeights | undefined;
}

/** `key` is the option of the model that holds the network's config. */
export function networkSource<Network extends AnyModule = Module>(
  config: ComponentConfig,
  key: string,
  context: BuildContext,
): NetworkSource<Network> {
  const { init_cfg: named, ...rest } = config;
  const { component } = context.registry.resolve('network', rest, placeWithin(context, key));
  // Some networks take their scheme of initialisation under the same key.
  const takesScheme =
    component.options instanceof z.ZodObject && 'initCfg' in component.options.shape;
  const isScheme = takesScheme && !(isRecord(named) && named.type === 'Pretrained');
  const [given, init] = isScheme ? [config, undefined] : [rest, named];
  return {
    build: () => context.build('network', given, key) as Network,
    config: { ...given, type: `${component.scope}.${component.name}` },
    pretrained: parseOptions(initOptions, init ?? undefined, placeWithin(context, key, 'init_cfg')),
  };
}
