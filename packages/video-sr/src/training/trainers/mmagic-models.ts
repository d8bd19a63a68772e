/** The video trainers under MMagic's names. */
import {
  type BuildContext,
  type Component,
  defineComponent,
  placeWithin,
} from '@limpid/core/registry';
import { mmagicTraining, PixelTrainer, type TrainerParts } from '@limpid/sr/training';
import { z } from 'zod';

import { ClipDriver } from './clip-driver.js';
import type { PredictionOptions } from './clip-prediction.js';
import { fixFlowFor, onlyFusionFor } from './frozen-parts.js';

const { pixelOptions } = mmagicTraining;

/** MMagic's recipes write -1 for none. */
const iterations = z.int().min(-1).default(0);

const ensembleOptions = z
  .strictObject({
    type: z.literal('SpatialTemporalEnsemble'),
    isTemporalEnsemble: z.boolean().default(false),
  })
  .transform(({ isTemporalEnsemble }) => (isTemporalEnsemble ? 'space-time' : 'space'));

const mmagic = { kind: 'model', scope: 'mmagic' } as const;

export const mmagicModels: Component[] = [
  defineComponent({
    ...mmagic,
    name: 'BasicVSR',
    options: pixelOptions.extend({
      trainCfg: z.strictObject({ fixIter: iterations }).prefault({}),
      ensemble: ensembleOptions.optional(),
    }),
    create: ({ trainCfg, ensemble, ...given }, context) =>
      new PixelTrainer({
        ...partsOf(given, context, { ensemble }),
        isFrozen: fixFlowFor(trainCfg.fixIter),
      }),
  }),
  defineComponent({
    ...mmagic,
    name: 'EDVR',
    options: pixelOptions.extend({
      trainCfg: z.strictObject({ tsaIter: iterations }).prefault({}),
    }),
    create({ trainCfg, ...given }, context) {
      // MMagic's recipes without attention inherit a `tsa_iter`, which it applies only with it.
      const warmUp = given.generator.with_tsa === false ? 0 : trainCfg.tsaIter;
      const parts = partsOf(given, context);
      // Its recipes with attention start from a file without, and count on MMEngine's leniency.
      const { pretrained } = parts.network;
      const network = {
        ...parts.network,
        pretrained: pretrained && { strict: false, ...pretrained },
      };
      return new PixelTrainer({ ...parts, network, isFrozen: onlyFusionFor(warmUp) });
    },
  }),
];

function partsOf(
  given: Omit<z.output<typeof pixelOptions>, 'trainCfg'>,
  context: BuildContext,
  prediction?: PredictionOptions,
): TrainerParts {
  const driver = new ClipDriver(placeWithin(context, 'generator'), prediction);
  return { ...mmagicTraining.partsOf(given, context), driver };
}
