import type { DataSample } from '@limpid/core/contracts';
import { splitPrediction } from '@limpid/core/pixels';
import { ConfigError, type ConfigPlace, defineComponent, unused } from '@limpid/core/registry';
import { z } from 'zod';

import type { DataLoader } from '../data/index.js';
import { oneOrMore } from '../runner/one-or-more.js';
import type { Runner } from '../runner/runner.js';
import type { TrainingRunner } from '../runner/training-runner.js';
import type { Mode } from '../visualization/vis-backend.js';
import type { EvaluationIteration, Hook, TrainIteration } from './hook.js';
import { checkSampleSheet, drawSampleSheet, sampleSheet } from './sample-sheet.js';

const count = z.int().positive();

const basicOptions = z.strictObject({
  interval: z
    .union([
      count,
      z.strictObject({ train: count.optional(), val: count.optional(), test: count.optional() }),
    ])
    .default(1),
  onTrain: z.boolean().default(false),
  onVal: z.boolean().default(true),
  onTest: z.boolean().default(true),
});

/** Draws every sample of every few batches, each as one row of input, prediction and target. */
class BasicVisualizationHook implements Hook {
  private readonly options: z.output<typeof basicOptions>;

  constructor(given: z.output<typeof basicOptions>) {
    this.options = given;
  }

  async afterTrainIter(runner: TrainingRunner, { samples }: TrainIteration): Promise<void> {
    if (this.options.onTrain && this.isDue('train', runner.iter)) {
      await drawEach(runner, 'train', await runner.predict(samples));
    }
  }

  async afterValIter(
    runner: Runner,
    { samples, index, dataset }: EvaluationIteration,
  ): Promise<void> {
    if (this.options.onVal && this.isDue('val', index + 1)) {
      await drawEach(runner, 'val', samples, dataset);
    }
  }

  async afterTestIter(
    runner: Runner,
    { samples, index, dataset }: EvaluationIteration,
  ): Promise<void> {
    if (this.options.onTest && this.isDue('test', index + 1)) {
      await drawEach(runner, 'test', samples, dataset);
    }
  }

  private isDue(mode: Mode, batches: number): boolean {
    const { interval } = this.options;
    return batches % (typeof interval === 'number' ? interval : (interval[mode] ?? 1)) === 0;
  }
}

const sheet = z.strictObject({
  type: z.enum(['Data', 'TrainData', 'ValData', 'Translation', 'TranslationVal']),
  name: z.string().optional(),
  nSamples: count.optional().meta({ configKey: ['n_samples', 'num_samples'] }),
  nRow: count.optional(),
  fixedInput: z.boolean().optional(),
  targetKeys: oneOrMore(z.string()).optional(),
  drawGt: unused,
  visMode: unused,
});

const sheetOptions = z.strictObject({
  interval: count.default(1000),
  visKwargsList: oneOrMore(z.discriminatedUnion('type', [sheet, sampleSheet])).default([
    { type: 'Data' },
  ]),
  fixedInput: z.boolean().default(true),
  nSamples: count.default(64),
  nRow: count.optional(),
  saveAtTest: z.boolean().default(true),
  maxSaveAtTest: count.nullable().default(100),
  testVisKeys: oneOrMore(z.string()).optional(),
  messageHubVisKwargs: unused,
  show: unused,
  waitTime: unused,
});

type Sheet = z.output<typeof sheet>;

/** Every few iterations, draws sheets of the model's predictions for data, or of its own samples. */
class VisualizationHook implements Hook {
  private readonly options: z.output<typeof sheetOptions>;
  private readonly place: ConfigPlace;
  private savedAtTest = 0;

  constructor(given: z.output<typeof sheetOptions>, place: ConfigPlace) {
    this.options = given;
    this.place = place;
  }

  async setUp(runner: TrainingRunner): Promise<void> {
    for (const each of this.options.visKwargsList) {
      if (isOfData(each)) {
        this.loaderFor(each, runner);
      } else {
        await checkSampleSheet(each, runner, this.place);
      }
    }
  }

  async afterTrainIter(runner: TrainingRunner): Promise<void> {
    if (runner.iter % this.options.interval === 0) {
      for (const each of this.options.visKwargsList) {
        await (isOfData(each)
          ? this.drawSheet(each, runner)
          : drawSampleSheet({ ...this.options, ...each }, runner));
      }
    }
  }

  async afterTestIter(runner: Runner, { samples, dataset }: EvaluationIteration): Promise<void> {
    const { saveAtTest, maxSaveAtTest, testVisKeys } = this.options;
    const room = saveAtTest ? (maxSaveAtTest ?? Infinity) - this.savedAtTest : 0;
    const shown = samples.slice(0, room);

    this.savedAtTest += shown.length;
    await drawEach(runner, 'test', shown, dataset, testVisKeys);
  }

  private async drawSheet(given: Sheet, runner: TrainingRunner): Promise<void> {
    const {
      type,
      name = type,
      nSamples,
      nRow,
      fixedInput,
      targetKeys,
    } = { ...this.options, ...given };
    const loader = this.loaderFor(given, runner);
    const batches = Math.min(loader.length, Math.ceil(nSamples / loader.batchSize));
    const from = fixedInput ? 0 : (runner.iter / this.options.interval) * batches;

    const predicted: DataSample[] = [];
    for await (const samples of loader.batches(from, from + batches)) {
      predicted.push(...(await runner.predict(samples)));
    }

    const { visualizer, iter: step } = runner;
    const groups = predicted
      .slice(0, nSamples)
      .map((sample) => visualizer.picturesOf(sample, targetKeys));
    const samplesARow = nRow ?? Math.ceil(Math.sqrt(groups.length / groups[0].length));
    await visualizer.addImages(
      { mode: 'train', step, name },
      groups.flat(),
      samplesARow * groups[0].length,
    );
  }

  private loaderFor({ type }: Sheet, runner: TrainingRunner): DataLoader {
    const loader = type.includes('Val') ? runner.datasets.at(0)?.loader : runner.loader;
    if (!loader) {
      throw new ConfigError(this.place, `draws ${type}, so it needs a val_dataloader.`);
    }
    return loader;
  }
}

function isOfData(given: { type: string }): given is Sheet {
  return sheet.shape.type.safeParse(given.type).success;
}

async function drawEach(
  { visualizer, iter: step }: Runner,
  mode: Mode,
  samples: readonly DataSample[],
  dataset = '',
  keys?: string[],
): Promise<void> {
  for (const sample of samples.flatMap(splitPrediction)) {
    const name = `${dataset}/${visualizer.nameOf(sample)}`;
    await visualizer.addImages({ mode, step, name }, visualizer.picturesOf(sample, keys));
  }
}

export const basicVisualizationHook = defineComponent({
  kind: 'hook',
  scope: 'mmagic',
  name: 'BasicVisualizationHook',
  options: basicOptions,
  create: (given) => new BasicVisualizationHook(given),
});

export const visualizationHook = defineComponent({
  kind: 'hook',
  scope: 'mmagic',
  name: 'VisualizationHook',
  aliases: ['GenVisualizationHook'],
  options: sheetOptions,
  create: (given, place) => new VisualizationHook(given, place),
});
