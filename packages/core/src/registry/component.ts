import { z } from 'zod';

import type { ComponentKinds } from './index.js';
import type { ConfigPlace } from './place.js';
import type { Registry } from './registry.js';

export type Kind =
  | keyof ComponentKinds
  | 'network'
  | 'model'
  | 'loss'
  | 'metric'
  | 'dataset'
  | 'transform'
  | 'sampler'
  | 'data_preprocessor'
  | 'optimizer'
  | 'optim_wrapper'
  | 'optim_constructor'
  | 'scheduler'
  | 'hook'
  | 'vis_backend'
  | 'loop';

/** What a kind makes. It is unknown until the package that defines it is imported. */
export type Product<K extends Kind> = K extends keyof ComponentKinds ? ComponentKinds[K] : unknown;

/** A nested `{ type, ...args }`. Its arguments are left as written, for its own schema to check. */
export const componentConfig = z.looseObject({ type: z.string() });
export type ComponentConfig = z.output<typeof componentConfig>;

export interface BuildOptions extends ConfigPlace {
  /** The scope that a bare type name is looked up in first. */
  readonly defaultScope?: string;
}

/** What a component knows of the config that it is built from. */
export interface BuildContext extends BuildOptions {
  readonly registry: Registry;
  /** Builds a nested component. `keys` lead from this config to that one, as in `'pipeline', 2`. */
  build<K extends Kind>(kind: K, config: unknown, ...keys: (string | number)[]): Product<K>;
}

export interface Component<K extends Kind = Kind, Options = unknown> {
  readonly kind: K;
  /** The project whose meaning of the name this is, such as `basicsr` or `mmengine`. */
  readonly scope: string;
  readonly name: string;
  /** Further names. Each is in the same scope unless it states one, as `mmagic.L1Loss` does. */
  readonly aliases?: readonly string[];
  /** The arguments, in camelCase. `parseOptions` says how a config spells them. */
  readonly options: z.ZodType<Options>;
  create(options: Options, context: BuildContext): Product<K>;
}

/**
 * Describes something that a config can name by its `type`.
 *
 * ```ts
 * export const charbonnier = defineComponent({
 *   kind: 'loss',
 *   scope: 'basicsr',
 *   name: 'CharbonnierLoss',
 *   options: z.strictObject({ lossWeight: z.number().default(1) }),
 *   create: (options) => new CharbonnierLoss(options),
 * });
 * ```
 */
export function defineComponent<K extends Kind, Options>(
  component: Component<K, Options>,
): Component<K, Options> {
  return component;
}
