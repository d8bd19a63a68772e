import { join } from 'node:path';

import {
  ConfigError,
  type ConfigPlace,
  defineComponent,
  placeWithin,
  toConfigKey,
} from '@limpid/core/registry';
import { storeTensor } from '@limpid/core/weights';
import { didYouMean } from '@limpid/fileio/base';
import { dump } from '@limpid/fileio/serialization';
import { isTensor } from '@limpid/ops';
import { z } from 'zod';

import type { TrainingRunner } from '../runner/training-runner.js';
import { removeUnfinishedFiles } from '../runner/work-dir.js';
import type { Hook } from './hook.js';

const options = z.strictObject({
  outputDir: z.string(),
  dataNameList: z.array(z.string()).min(1),
  interval: z.int().default(-1),
  beforeRun: z.boolean().default(false),
  afterRun: z.boolean().default(false),
  filenameTmpl: z.string().default('iter_{}.pkl'),
});

/** Pickles some of the trainer's fields or weights for Python, with tensors as NumPy arrays. */
class PickleDataHook implements Hook {
  private readonly options: z.output<typeof options>;
  private readonly place: ConfigPlace;

  constructor(given: z.output<typeof options>, place: ConfigPlace) {
    this.options = given;
    this.place = placeWithin(place, 'data_name_list');
  }

  setUp(runner: TrainingRunner): void {
    this.collect(runner);
  }

  async beforeTrain(runner: TrainingRunner): Promise<void> {
    await removeUnfinishedFiles(join(runner.workDir, this.options.outputDir));
    if (this.options.beforeRun) {
      await this.save(runner);
    }
  }

  async afterTrainIter(runner: TrainingRunner): Promise<void> {
    const { interval } = this.options;
    if (interval > 0 && runner.iter % interval === 0) {
      await this.save(runner);
    }
  }

  async afterTrain(runner: TrainingRunner): Promise<void> {
    if (this.options.afterRun) {
      await this.save(runner);
    }
  }

  private async save(runner: TrainingRunner): Promise<void> {
    const { outputDir, filenameTmpl } = this.options;
    const data: Record<string, unknown> = {};
    for (const [name, value] of this.collect(runner)) {
      data[name] = await toPlain(value);
    }

    const path = join(runner.workDir, outputDir, filenameTmpl.replace('{}', String(runner.iter)));
    await dump(data, path, { format: 'pickle' });
  }

  private collect({ trainer }: TrainingRunner): [string, unknown][] {
    const fields = Object.entries(trainer).map(
      ([name, value]) => [toConfigKey(name), value as unknown] as const,
    );
    const named = new Map([...fields, ...trainer.stateDict()]);

    return this.options.dataNameList.map((name) => {
      if (!named.has(name)) {
        throw new ConfigError(
          this.place,
          `: the model has no "${name}".${didYouMean(name, named.keys())}`,
        );
      }
      return [name, named.get(name)];
    });
  }
}

async function toPlain(value: unknown): Promise<unknown> {
  if (Array.isArray(value)) {
    return Promise.all(value.map(toPlain));
  }
  return isTensor(value) ? storeTensor(value) : value;
}

export const pickleDataHook = defineComponent({
  kind: 'hook',
  scope: 'mmagic',
  name: 'PickleDataHook',
  options,
  create: (given, place) => new PickleDataHook(given, place),
});
