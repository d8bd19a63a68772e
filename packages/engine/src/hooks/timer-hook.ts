import { defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

import type { TrainingRunner } from '../runner/training-runner.js';
import type { Hook, TrainIteration } from './hook.js';

/** Records an iteration's seconds as `time`, and the part spent waiting for data as `data_time`. */
class TimerHook implements Hook {
  private startedAt = 0;

  beforeTrainIter(): void {
    this.startedAt = performance.now();
  }

  afterTrainIter({ hub }: TrainingRunner, { dataSeconds }: TrainIteration): void {
    const stepSeconds = (performance.now() - this.startedAt) / 1000;
    hub.record({ time: dataSeconds + stepSeconds, data_time: dataSeconds });
  }
}

export const timerHook = defineComponent({
  kind: 'hook',
  scope: 'mmengine',
  name: 'IterTimerHook',
  aliases: ['mmagic.GenIterTimerHook'],
  options: z.strictObject({}),
  create: () => new TimerHook(),
});
