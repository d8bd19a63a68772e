import { componentConfig } from '@limpid/core/registry';
import { z } from 'zod';

import { ganLossName } from './gan-losses.js';
import { perceptualLossName } from './perceptual-losses.js';

const weight = z.number().nonnegative();
const bound = z.number().positive().optional();

export const trainerOptions = z.strictObject({
  generator: componentConfig,
  discriminator: componentConfig.optional(),
  ganLoss: ganLossName.default('ls'),
  perceptualLoss: z
    .strictObject({ type: perceptualLossName.default('lpips_vgg'), weight: weight.default(1) })
    .prefault({}),
  penaltyWeight: weight.default(0.03),
  /** With null, every discriminator learns in each of their iterations. */
  adaptiveBackprop: z
    .strictObject({
      target: z.number().min(0).max(1).default(0.6),
      /** Whether the verdicts on enhanced crops count, beside those on photographs. */
      checkFake: z.boolean().default(true),
    })
    .nullable()
    .prefault({}),
  clipWeights: z.strictObject({ generator: bound, discriminator: bound }).prefault({}),
  /** torchvision's weights, as paths or URIs. By default those that are needed are downloaded. */
  vgg16: z.string().optional(),
  alexnet: z.string().optional(),
});

export type TrainerOptions = z.output<typeof trainerOptions>;
