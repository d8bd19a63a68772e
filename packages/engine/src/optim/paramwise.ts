import { type AnyModule, Conv2d } from '@limpid/core/nn';
import type { Variable } from '@limpid/ops';
import { z } from 'zod';

import type { WeightedParameter } from './parameter-group.js';

const multiplier = z.number().nonnegative().optional();

export const paramwiseOptions = z.strictObject({
  customKeys: z
    .record(z.string(), z.strictObject({ lrMult: multiplier, decayMult: multiplier }))
    .default({}),
  biasLrMult: multiplier,
  biasDecayMult: multiplier,
  normDecayMult: multiplier,
  dwconvDecayMult: multiplier,
  flatDecayMult: multiplier,
  // A shared parameter is always trained once, which is what this asks for.
  bypassDuplicate: z.boolean().optional(),
});

export type ParamwiseOptions = z.output<typeof paramwiseOptions>;

/** A module's trainable parameters, with the multipliers that `paramwise_cfg` gives them. */
export function weighParameters(
  module: AnyModule,
  options: ParamwiseOptions,
  prefix = '',
): WeightedParameter[] {
  const modules = module.namedModules();
  // The longest key wins, and among equals the first in the alphabet.
  const keys = Object.keys(options.customKeys)
    .sort()
    .sort((a, b) => b.length - a.length);

  return [...module.namedParameters()]
    .filter(([, parameter]) => parameter.trainable)
    .map(([path, parameter]) => {
      const name = prefix + path;
      const key = keys.find((each) => name.includes(each));
      const owner = modules.get(path.split('.').slice(0, -1).join('.'));
      const multipliers =
        key === undefined ? byRole(name, parameter, owner, options) : options.customKeys[key];
      return { name, parameter, ...multipliers };
    });
}

function byRole(
  name: string,
  parameter: Variable,
  owner: AnyModule | undefined,
  options: ParamwiseOptions,
): { lrMult?: number; decayMult?: number } {
  const isNorm = /^(Batch|Group|Instance|Layer)Norm/.test(owner?.constructor.name ?? '');
  const isBias = name.split('.').at(-1) === 'bias';
  const isDepthwise = owner instanceof Conv2d && owner.weight.shape[1] === 1;

  return {
    lrMult: isBias && !isNorm ? options.biasLrMult : undefined,
    decayMult:
      (isNorm ? options.normDecayMult : undefined) ??
      (isBias ? options.biasDecayMult : undefined) ??
      (isDepthwise ? options.dwconvDecayMult : undefined) ??
      (parameter.rank === 1 ? options.flatDecayMult : undefined),
  };
}
