/** The video trainers under BasicSR's names. */
import {
  type BuildContext,
  type Component,
  defineComponent,
  placeWithin,
} from '@limpid/core/registry';
import { basicsrTraining, GanTrainer, PixelTrainer, type TrainerParts } from '@limpid/sr/training';
import { z } from 'zod';

import { ClipDriver } from './clip-driver.js';
import type { PredictionOptions } from './clip-prediction.js';
import { fixFlowFor, onlyFusionFor } from './frozen-parts.js';

const { pixelOptions, ganOptions, adversaryOf } = basicsrTraining;

/** The first iteration that trains every part, counted from 1. */
const thawing = z.int().nonnegative().default(0);

const recurrent = {
  fixFlow: thawing,
  flipSeq: z.boolean().default(false),
  centerFrameOnly: z.boolean().default(false),
};
const recurrentOptions = pixelOptions.extend(recurrent);

const basicsr = { kind: 'model', scope: 'basicsr' } as const;

export const basicsrModels: Component[] = [
  defineComponent({
    ...basicsr,
    name: 'VideoBaseModel',
    options: pixelOptions,
    create: (given, context) => new PixelTrainer(partsOf(given, context)),
  }),
  defineComponent({
    ...basicsr,
    name: 'EDVRModel',
    options: pixelOptions.extend({ tsaIter: thawing }),
    create: (given, context) =>
      new PixelTrainer({ ...partsOf(given, context), isFrozen: onlyFusionFor(given.tsaIter - 1) }),
  }),
  defineComponent({
    ...basicsr,
    name: 'VideoGANModel',
    options: ganOptions,
    create: (given, context) =>
      new GanTrainer(partsOf(given, context), adversaryOf(given, context)),
  }),
  defineComponent({
    ...basicsr,
    name: 'VideoRecurrentModel',
    options: recurrentOptions,
    create: (given, context) => new PixelTrainer(recurrentPartsOf(given, context)),
  }),
  defineComponent({
    ...basicsr,
    name: 'VideoRecurrentGANModel',
    options: ganOptions.extend(recurrent),
    create: (given, context) =>
      new GanTrainer(recurrentPartsOf(given, context), adversaryOf(given, context)),
  }),
];

function partsOf(
  given: z.output<typeof pixelOptions>,
  context: BuildContext,
  prediction?: PredictionOptions,
): TrainerParts {
  const driver = new ClipDriver(placeWithin(context, 'network_g'), prediction);
  return { ...basicsrTraining.partsOf(given, context), driver };
}

function recurrentPartsOf(
  given: z.output<typeof recurrentOptions>,
  context: BuildContext,
): TrainerParts {
  const prediction = { mirrors: given.flipSeq, isCentreOnly: given.centerFrameOnly };
  return { ...partsOf(given, context, prediction), isFrozen: fixFlowFor(given.fixFlow - 1) };
}
