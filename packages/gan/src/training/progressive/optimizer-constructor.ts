/** MMagic's `PGGANOptimWrapperConstructor`: optimizers that change as their networks grow. */
import { ConfigError, defineComponent, parseOptions, placeWithin } from '@limpid/core/registry';
import { buildOptimWrapper, type OptimConstructor } from '@limpid/engine/optim';
import { z } from 'zod';

import { byScale } from './by-scale.js';
import { GrowingOptimizers } from './growing-optimizers.js';
import { ProgressiveGAN } from './progressive-gan.js';

const rates = byScale(z.number().positive()).prefault({});

const options = z.strictObject({
  resetOptimForNewScale: z.boolean().default(true),
  /** A scale that is not listed takes the optimizer's own rate. */
  lrSchedule: z.strictObject({ generator: rates, discriminator: rates }).prefault({}),
});

const construct: OptimConstructor = (model, config, context) => {
  if (!(model instanceof ProgressiveGAN)) {
    throw new ConfigError(
      placeWithin(context, 'constructor'),
      'is for a model that grows, such as PGGAN or StyleGAN1. Leave it out.',
    );
  }
  const { reset_optim_for_new_scale, lr_schedule, ...parts } = config;
  const given = parseOptions(options, { reset_optim_for_new_scale, lr_schedule }, context);
  const constructor = 'mmagic.MultiOptimWrapperConstructor';
  const wrappers = buildOptimWrapper(model, { ...parts, constructor }, context).wrappers();

  const schedules = new Map(Object.entries(given.lrSchedule));
  for (const [name, schedule] of schedules) {
    const strays = [...schedule.keys()].filter((scale) => !model.scales.includes(scale));
    if (strays.length > 0) {
      const { path } = placeWithin(context, 'lr_schedule', name);
      context.notify(`${path}: the model never trains at ${strays.join(' or ')} pixels.`);
    }
  }
  return new GrowingOptimizers(wrappers, schedules, given.resetOptimForNewScale, model.scales[0]);
};

export const growingOptimizerConstructor = defineComponent({
  kind: 'optim_constructor',
  scope: 'mmagic',
  name: 'PGGANOptimWrapperConstructor',
  options: z.strictObject({}),
  create: () => construct,
});
