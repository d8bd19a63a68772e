import {
  type BuildContext,
  type Component,
  componentConfig,
  defineComponent,
} from '@limpid/core/registry';
import { z } from 'zod';

import { clipOptions } from './clipping.js';
import { OptimWrapper } from './optim-wrapper.js';
import type { WeightedParameter } from './parameter-group.js';

export type OptimWrapperFactory = (
  parameters: readonly WeightedParameter[],
  notify: (message: string) => void,
) => OptimWrapper;

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    optim_wrapper: OptimWrapperFactory;
  }
}

const options = z.strictObject({
  optimizer: componentConfig,
  accumulativeCounts: z.int().positive().default(1),
  clipGrad: clipOptions.optional(),
});

function factoryFor(
  { optimizer: config, accumulativeCounts, clipGrad }: z.output<typeof options>,
  context: BuildContext,
): OptimWrapperFactory {
  const optimizer = context.build('optimizer', config, 'optimizer');
  return (parameters) => new OptimWrapper(optimizer, parameters, { accumulativeCounts, clipGrad });
}

const plain = defineComponent({
  kind: 'optim_wrapper',
  scope: 'mmengine',
  name: 'OptimWrapper',
  options,
  create: factoryFor,
});

const amp = defineComponent({
  kind: 'optim_wrapper',
  scope: 'mmengine',
  name: 'AmpOptimWrapper',
  options: options.extend({
    lossScale: z.union([z.literal('dynamic'), z.number().positive(), z.looseObject({})]).optional(),
    dtype: z.string().optional(),
  }),
  create(given, context): OptimWrapperFactory {
    const create = factoryFor(given, context);
    return (parameters, notify) => {
      notify(
        `${context.path}: Limpid has no mixed precision, so AmpOptimWrapper trains in float32, with no loss scaling.`,
      );
      return create(parameters, notify);
    };
  },
});

export const wrapperComponents: Component[] = [plain, amp];
