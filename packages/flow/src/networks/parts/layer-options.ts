/** MMCV's ways of naming an activation and a normalisation, and the layers that they name. */
import { BatchNorm2d, GroupNorm, InstanceNorm2d, type Norm } from '@limpid/core/nn';
import { unused } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { gelu, leakyRelu, sigmoid, tanh, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

const SMOOTH_ACTIVATIONS = { GELU: gelu, Sigmoid: sigmoid, Tanh: tanh };

export const actCfg = z
  .strictObject({
    type: z.enum(['ReLU', 'LeakyReLU', 'GELU', 'Sigmoid', 'Tanh']),
    negativeSlope: z.number().optional(),
    inplace: unused,
  })
  .refine(({ type, negativeSlope }) => type === 'LeakyReLU' || negativeSlope === undefined, {
    error: 'only LeakyReLU has a negative_slope',
  });
export type ActCfg = z.output<typeof actCfg>;

export const normCfg = z
  .strictObject({
    // Each process normalises its own batch, so SyncBN is BN.
    type: z.enum(['BN', 'BN2d', 'SyncBN', 'IN', 'IN2d', 'GN']),
    numGroups: z.int().positive().optional(),
    eps: z.number().positive().optional(),
    momentum: z.number().min(0).max(1).optional(),
    affine: z.boolean().optional(),
    requiresGrad: z.boolean().optional(),
  })
  .refine(({ type, numGroups }) => (type === 'GN') === (numGroups !== undefined), {
    error: 'GN needs num_groups, and no other type takes it',
  });
export type NormCfg = z.output<typeof normCfg>;

export const convCfg = z.strictObject({ type: z.enum(['Conv2d', 'Conv']) });

const PYTORCH_SLOPE = 0.01;

/** The slope of a rectifier, which a convolution can apply as it writes. Others have none. */
export function slopeOf(activation: ActCfg | null | undefined): number | undefined {
  if (activation?.type === 'LeakyReLU') {
    return activation.negativeSlope ?? PYTORCH_SLOPE;
  }
  return activation?.type === 'ReLU' ? 0 : undefined;
}

export function activate(x: Tensor4D, activation: ActCfg | null | undefined): Tensor4D {
  if (!activation) {
    return x;
  }
  const { type } = activation;
  return type === 'ReLU' || type === 'LeakyReLU'
    ? leakyRelu(x, slopeOf(activation) ?? 0)
    : SMOOTH_ACTIVATIONS[type](x);
}

/** What MMCV calls the layer in a state dict. */
export function normKeyOf({ type }: NormCfg): 'bn' | 'in' | 'gn' {
  return type === 'GN' ? 'gn' : type.startsWith('IN') ? 'in' : 'bn';
}

export function createNorm(config: NormCfg, channels: number): Norm {
  const { numGroups = 1, eps: epsilon, momentum, affine, requiresGrad = true } = config;
  if (channels % numGroups !== 0) {
    throw new LimpidError(`norm_cfg has ${numGroups} groups, which do not divide ${channels}.`);
  }

  const norm = {
    bn: () => new BatchNorm2d(channels, { epsilon, momentum, affine }),
    in: () => new InstanceNorm2d(channels, { epsilon, momentum, affine }),
    gn: () => new GroupNorm(numGroups, channels, { epsilon, affine }),
  }[normKeyOf(config)]();
  norm.namedParameters().forEach((parameter) => (parameter.trainable = requiresGrad));
  return norm;
}
