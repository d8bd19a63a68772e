// A constructor decides which parameters each optimizer gets.
import type { AnyModule } from '@limpid/core/nn';
import {
  type Component,
  ConfigError,
  defineComponent,
  isRecord,
  parseOptions,
  placeWithin,
} from '@limpid/core/registry';
import { didYouMean } from '@limpid/fileio/base';
import { z } from 'zod';

import type { ConfigContext } from './config-context.js';
import type { OptimWrapper } from './optim-wrapper.js';
import { OptimWrapperDict } from './optim-wrapper-dict.js';
import type { WeightedParameter } from './parameter-group.js';
import { paramwiseOptions, weighParameters } from './paramwise.js';

export interface OptimContext extends ConfigContext {
  /** Tells the user of a setting that has no effect. */
  readonly notify: (message: string) => void;
}

/** `config` is the `optim_wrapper` section, less its `constructor`. */
export type OptimConstructor = (
  model: AnyModule,
  config: Readonly<Record<string, unknown>>,
  context: OptimContext,
) => OptimWrapper | OptimWrapperDict;

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    optim_constructor: OptimConstructor;
  }
}

const section = z.record(z.string(), z.unknown());
const moduleNames = z.union([z.string().transform((name) => [name]), z.array(z.string())]);

/** Builds a config's `optim_wrapper` for a model. */
export function buildOptimWrapper(
  model: AnyModule,
  config: unknown,
  given: ConfigContext & Partial<OptimContext>,
): OptimWrapper | OptimWrapperDict {
  const context = {
    ...given,
    path: given.path ?? 'optim_wrapper',
    notify: given.notify ?? console.warn,
  };
  const whole = parseOptions(section, config, context);
  const { constructor: named, ...rest } = whole;

  const hasParts =
    !('optimizer' in rest) &&
    Object.values(rest).some((part) => isRecord(part) && 'optimizer' in part);
  const inferred = hasParts
    ? 'mmagic.MultiOptimWrapperConstructor'
    : 'mmengine.DefaultOptimWrapperConstructor';
  const type = (Object.hasOwn(whole, 'constructor') ? named : undefined) ?? inferred;

  const construct = context.registry.build(
    'optim_constructor',
    { type },
    placeWithin(context, 'constructor'),
  );
  return construct(model, rest, context);
}

/** One optimizer for the parameters of some modules, each given with its names' prefix. */
function wrapModules(
  modules: readonly (readonly [prefix: string, module: AnyModule])[],
  { paramwise_cfg: paramwise, ...config }: Readonly<Record<string, unknown>>,
  context: OptimContext,
): OptimWrapper {
  const create = context.registry.build(
    'optim_wrapper',
    { type: 'mmengine.OptimWrapper', ...config },
    context,
  );
  const place = placeWithin(context, 'paramwise_cfg');
  const options = parseOptions(paramwiseOptions, paramwise ?? {}, place);

  const weighed = modules.flatMap(([prefix, module]) => weighParameters(module, options, prefix));
  const parameters: WeightedParameter[] = [
    ...new Map(weighed.map((each) => [each.parameter, each])).values(),
  ];
  if (parameters.length === 0) {
    throw new ConfigError(
      context,
      'has nothing to train: its modules have no parameters that are not frozen.',
    );
  }

  for (const key of Object.keys(options.customKeys)) {
    if (!parameters.some(({ name }) => name.includes(key))) {
      context.notify(`${place.path}: the custom key "${key}" matches no parameter.`);
    }
  }
  return create(parameters, context.notify);
}

/** One optimizer for the modules that `modules` names, or else for the one called `name`. */
function wrapPart(
  model: AnyModule,
  name: string | undefined,
  config: unknown,
  context: OptimContext,
): OptimWrapper {
  const { modules: given = name, ...rest } = parseOptions(section, config, context);
  const patterns = parseOptions(moduleNames, given, placeWithin(context, 'modules'));
  const all = model.namedModules();

  // As upstream, a lone child's parameters go by their names inside it.
  if (patterns.length === 1 && all.has(patterns[0])) {
    return wrapModules([['', all.get(patterns[0])!]], rest, context);
  }

  const modules = patterns.flatMap((pattern) => {
    const expression = wholeMatch(pattern, context);
    const matches = [...all].filter(([path]) => expression.test(path));
    if (matches.length === 0) {
      throw new ConfigError(
        context,
        `: the model has no module "${pattern}".${didYouMean(pattern, all.keys())}`,
      );
    }
    return matches.map(([path, module]) => [path && `${path}.`, module] as const);
  });
  return wrapModules(modules, rest, context);
}

function wholeMatch(pattern: string, context: OptimContext): RegExp {
  try {
    return new RegExp(`^(?:${pattern})$`);
  } catch (cause) {
    throw new ConfigError(
      context,
      `: "${pattern}" is not a module's name or a regular expression.`,
      { cause },
    );
  }
}

const wrapWhole: OptimConstructor = (model, config, context) =>
  wrapModules([['', model]], config, context);

const wrapParts: OptimConstructor = (model, config, context) => {
  if ('modules' in config) {
    return wrapPart(model, undefined, config, context);
  }

  const wrappers = Object.entries(config)
    .filter(([, part]) => part !== null)
    .map(
      ([name, part]) => [name, wrapPart(model, name, part, placeWithin(context, name))] as const,
    );
  if (wrappers.length === 0) {
    throw new ConfigError(
      context,
      'names no part to train. Add one, as in generator: { optimizer: ... }.',
    );
  }
  return new OptimWrapperDict(new Map(wrappers));
};

const shared = { kind: 'optim_constructor', options: z.strictObject({}) } as const;

export const constructors: Component[] = [
  defineComponent({
    ...shared,
    scope: 'mmengine',
    name: 'DefaultOptimWrapperConstructor',
    create: () => wrapWhole,
  }),
  defineComponent({
    ...shared,
    scope: 'mmagic',
    name: 'MultiOptimWrapperConstructor',
    aliases: ['mmgen.GenOptimWrapperConstructor'],
    create: () => wrapParts,
  }),
];
