import { type AnyModule, Conv2d, DeformConv2d, ModulatedDeformConv2d, Norm } from '@limpid/core/nn';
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
  dcnOffsetLrMult: multiplier,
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
      const multipliers =
        key === undefined ? byRole(path, parameter, modules, options) : options.customKeys[key];
      return { name, parameter, ...multipliers };
    });
}

function byRole(
  path: string,
  parameter: Variable,
  modules: ReadonlyMap<string, AnyModule>,
  options: ParamwiseOptions,
): { lrMult?: number; decayMult?: number } {
  const parts = path.split('.');
  const [owner, outer] = [-1, -2].map((end) => modules.get(parts.slice(0, end).join('.')));

  // The convolution that predicts a deformable convolution's offsets follows no other rule.
  const isInDeformable = outer instanceof DeformConv2d || outer instanceof ModulatedDeformConv2d;
  if (isInDeformable && parts.at(-2) === 'conv_offset') {
    return { lrMult: options.dcnOffsetLrMult };
  }

  const isNorm = owner instanceof Norm;
  const isBias = parts.at(-1) === 'bias';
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
