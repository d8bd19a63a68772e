import type { Module } from '@limpid/core/nn';
import {
  type BuildContext,
  type ComponentConfig,
  parseOptions,
  placeWithin,
} from '@limpid/core/registry';
import type { StartingWeights } from '@limpid/engine/runner';
import { z } from 'zod';

const initOptions = z
  .strictObject({
    type: z.literal('Pretrained', 'must be Pretrained. Each network initialises itself.'),
    checkpoint: z.string(),
    prefix: z.string().optional(),
    strict: z.boolean().optional(),
  })
  .optional();

/** A network as a model's config gives it. */
export interface NetworkSource {
  build(): Module;
  /** It names the type with its scope, as saved weights outlive the config's `default_scope`. */
  readonly config: ComponentConfig;
  /** From MMEngine's `init_cfg`. */
  readonly pretrained: StartingWeights | undefined;
}

export function networkSource(
  { init_cfg: init, ...given }: ComponentConfig,
  key: string,
  context: BuildContext,
): NetworkSource {
  const { component } = context.registry.resolve('network', given, placeWithin(context, key));
  return {
    build: () => context.build('network', given, key) as Module,
    config: { ...given, type: `${component.scope}.${component.name}` },
    pretrained: parseOptions(initOptions, init ?? undefined, placeWithin(context, key, 'init_cfg')),
  };
}
