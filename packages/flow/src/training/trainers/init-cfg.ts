/** MMCV's `init_cfg`: where the weights of a network, or of a part of it, start from. */
import {
  type AnyModule,
  BatchNorm2d,
  constant,
  Conv2d,
  ConvTranspose2d,
  DeformConv2d,
  GroupNorm,
  type Initialiser,
  initialValues,
  InstanceNorm2d,
  kaimingNormal,
  kaimingUniform,
  LayerNorm,
  Linear,
  normal,
  truncatedNormal,
  uniform,
  xavierNormal,
  xavierUniform,
} from '@limpid/core/nn';
import { tidy } from '@limpid/ops';
import { z } from 'zod';

/** By PyTorch's names. `SyncBatchNorm2d` is not one, but MMFlow's RAFT configs mean this by it. */
const LAYERS = {
  Conv2d,
  ConvTranspose2d,
  DeformConv2d,
  Linear,
  BatchNorm2d,
  SyncBatchNorm: BatchNorm2d,
  SyncBatchNorm2d: BatchNorm2d,
  _BatchNorm: BatchNorm2d,
  InstanceNorm2d,
  GroupNorm,
  LayerNorm,
};

const layerName = z.enum(Object.keys(LAYERS) as (keyof typeof LAYERS)[]);
const distribution = z.enum(['normal', 'uniform']).default('normal');
const drawing = z.strictObject({
  layer: z.preprocess((names) => [names ?? []].flat(), z.array(layerName).min(1)),
  bias: z.number().default(0),
});

const initStep = z.discriminatedUnion('type', [
  drawing.extend({ type: z.literal('Constant'), val: z.number() }),
  drawing.extend({
    type: z.literal('Kaiming'),
    a: z.number().default(0),
    mode: z.enum(['fan_in', 'fan_out']).default('fan_out'),
    nonlinearity: z.enum(['relu', 'leaky_relu']).default('relu'),
    distribution,
  }),
  drawing.extend({ type: z.literal('Xavier'), gain: z.number().default(1), distribution }),
  drawing.extend({
    type: z.literal('Normal'),
    mean: z.number().default(0),
    std: z.number().positive().default(1),
  }),
  drawing.extend({ type: z.literal('TruncNormal'), std: z.number().positive().max(1).default(1) }),
  drawing.extend({
    type: z.literal('Uniform'),
    a: z.number().default(0),
    b: z.number().default(1),
  }),
  z.strictObject({
    type: z.literal('Pretrained'),
    checkpoint: z.string(),
    prefix: z.string().optional(),
    strict: z.boolean().optional(),
    // Every file is read into main memory.
    mapLocation: z.literal('cpu').optional(),
  }),
]);

export type InitStep = z.output<typeof initStep>;
type Drawing = Exclude<InitStep, { type: 'Pretrained' }>;

export const initCfg = z.union([initStep.transform((step) => [step]), z.array(initStep)]);

/** Draws new values for each layer of the named kinds within `module`. */
export function drawWeights(module: AnyModule, step: Drawing): void {
  const initialisers = Object.entries({ weight: initialiserOf(step), bias: constant(step.bias) });

  for (const layer of module.namedModules().values()) {
    if (step.layer.some((name) => layer instanceof LAYERS[name])) {
      const parameters = layer.namedParameters();
      for (const [name, initialiser] of initialisers) {
        const parameter = parameters.get(name);
        tidy(() => parameter?.assign(initialValues(parameter.shape, initialiser)));
      }
    }
  }
}

function initialiserOf(step: Drawing): Initialiser {
  switch (step.type) {
    case 'Constant':
      return constant(step.val);
    case 'Kaiming':
      return (step.distribution === 'normal' ? kaimingNormal : kaimingUniform)({
        // PyTorch reads the slope only for a leaky ReLU.
        slope: step.nonlinearity === 'leaky_relu' ? step.a : 0,
        fan: step.mode === 'fan_in' ? 'in' : 'out',
      });
    case 'Xavier':
      return (step.distribution === 'normal' ? xavierNormal : xavierUniform)(step.gain);
    case 'Normal':
      return normal(step.mean, step.std);
    case 'TruncNormal':
      return truncatedNormal(step.std);
    case 'Uniform':
      return uniform(step.a, step.b);
  }
}
