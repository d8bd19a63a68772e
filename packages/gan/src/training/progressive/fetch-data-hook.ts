import { ConfigError, type ConfigPlace, defineComponent } from '@limpid/core/registry';
import type { Hook, TrainingRunner } from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import { realArrayOf } from '../trainers/real-samples.js';
import { checkRealSize, ProgressiveGAN } from './progressive-gan.js';

/** Gives a growing model the folder and the batch size that its dataset has for each scale. */
class FetchDataHook implements Hook {
  private readonly place: ConfigPlace;

  constructor(place: ConfigPlace) {
    this.place = place;
  }

  /** Tries each scale now, so that images that are too small do not end the run days later. */
  async setUp(runner: TrainingRunner): Promise<void> {
    const { scales } = this.modelOf(runner);
    if (runner.byEpoch) {
      throw new ConfigError(
        this.place,
        'changes the batch size, so train_cfg must count iterations.',
      );
    }

    try {
      for (const scale of scales) {
        const [height, width] = realArrayOf(await runner.loader.firstSampleAt(scale)).shape;
        checkRealSize(height, width, scale);
      }
    } catch (cause) {
      throw cause instanceof LimpidError
        ? new ConfigError(this.place, `: ${cause.message}`, { cause })
        : cause;
    }
  }

  beforeTrain(runner: TrainingRunner): void {
    this.follow(runner);
  }

  afterTrainIter(runner: TrainingRunner): void {
    this.follow(runner);
  }

  private follow(runner: TrainingRunner): void {
    runner.loader.setScale(this.modelOf(runner).trainingGrowth.scale);
  }

  private modelOf({ trainer }: TrainingRunner): ProgressiveGAN {
    if (!(trainer instanceof ProgressiveGAN)) {
      const problem = 'is for a model that grows, such as PGGAN or StyleGAN1. Leave it out.';
      throw new ConfigError(this.place, problem);
    }
    return trainer;
  }
}

export const fetchDataHook = defineComponent({
  kind: 'hook',
  scope: 'mmagic',
  name: 'PGGANFetchDataHook',
  options: z.strictObject({}),
  create: (_, context) => new FetchDataHook(context),
});
