/** The `data` of an OpenMMLab 0.x config, as dataloaders. */
import { isDeepStrictEqual } from 'node:util';

import {
  type ComponentConfig,
  componentConfig,
  ConfigError,
  parseOptions,
  placeWithin,
} from '@limpid/core/registry';
import { z } from 'zod';

import { compact, type Config } from '../config-tree.js';
import { count } from './experiment.js';
import type { Section } from './section.js';
import { type PipelineTranslation, translationOf, type Translations } from './task-dialects.js';

type Phase = 'train' | 'val' | 'test';

const PHASES: readonly Phase[] = ['train', 'val', 'test'];
const WHITE = 255;

/** A data preprocessor now does the work of these steps, a batch at a time. */
const PREPROCESSING_STEPS = [
  'RescaleToZeroOne',
  'Normalize',
  'ImageToTensor',
  'DefaultFormatBundle',
];

const channels = z.array(z.number());
const normalizeStep = z.looseObject({
  mean: channels,
  std: channels,
  toRgb: z.boolean().default(false),
});

export class DataTranslation {
  /** `train_dataloader`, `val_dataloader` and `test_dataloader`, where there is data for them. */
  readonly loaders: Config = {};
  /** What the pipelines did to normalise their images, as the config of a data preprocessor. */
  preprocessor?: Config;
  private readonly data: Section;
  private readonly translations: Translations;
  private readonly translatePipeline: PipelineTranslation | undefined;

  constructor(
    data: Section,
    byEpoch: boolean,
    translations: Translations,
    translatePipeline?: PipelineTranslation,
  ) {
    this.data = data;
    this.translations = translations;
    this.translatePipeline = translatePipeline;

    for (const phase of PHASES.filter((each) => data.has(each))) {
      const settings = this.settingsOf(phase, byEpoch);
      const datasets = this.datasetsOf(phase);
      this.loaders[`${phase}_dataloader`] =
        phase === 'train'
          ? { ...settings, dataset: this.trainingSet(datasets) }
          : datasets.map((dataset) => ({ ...settings, dataset }));
    }
  }

  private settingsOf(phase: Phase, byEpoch: boolean): Config {
    const isTraining = phase === 'train';
    const own = this.data.section(`${phase}_dataloader`);
    const setting = <Value>(key: string, schema: z.ZodType<Value>): Value | undefined => {
      const shared = this.data.get(key, schema.optional());
      // A shared batch size is for training. Evaluation takes one sample at a time unless told.
      const inherits = isTraining || key !== 'samples_per_gpu';
      const older = this.data.get(`${phase}_${key}`, schema.optional());
      return own.get(key, schema.optional()) ?? older ?? (inherits ? shared : undefined);
    };

    const sampler = { shuffle: own.get('shuffle', z.boolean().default(isTraining)) };
    const ratios = isTraining ? setting('sample_ratio', z.array(z.number())) : undefined;
    const usualSampler = isTraining && !byEpoch ? 'InfiniteSampler' : 'DefaultSampler';

    return compact({
      batch_size: setting('samples_per_gpu', count),
      num_workers: setting('workers_per_gpu', z.int().nonnegative()),
      persistent_workers: setting('persistent_workers', z.boolean()),
      drop_last: own.get('drop_last') ?? (isTraining ? this.data.get('drop_last') : undefined),
      sampler: ratios
        ? { type: 'MixedBatchDistributedSampler', sample_ratio: ratios, ...sampler }
        : { type: usualSampler, ...sampler },
    });
  }

  /** A list within the list stays one dataset, because `sample_ratio` gives it one share. */
  private trainingSet(datasets: readonly Config[]): Config {
    const remaining = [...datasets];
    const groups = [this.data.peek('train')]
      .flat()
      .map((item) => remaining.splice(0, [item].flat(Infinity).length));
    return joined(groups.filter(({ length }) => length > 0).map(joined));
  }

  private datasetsOf(phase: Phase): Config[] {
    if (Array.isArray(this.data.peek(phase))) {
      return this.data.sections(phase).map((dataset) => this.translate(dataset));
    }

    const dataset = this.data.section(phase);
    const isScoredApart =
      phase !== 'train' &&
      dataset.get('type') === 'ConcatDataset' &&
      dataset.get('separate_eval', z.boolean().default(true));
    return (isScoredApart ? dataset.sections('datasets') : [dataset]).map((each) =>
      this.translate(each),
    );
  }

  private translate(dataset: Section): Config {
    const type = dataset.get('type', z.string());
    if (dataset.has('dataset')) {
      return { type, dataset: this.translate(dataset.section('dataset')), ...dataset.rest() };
    }
    if (dataset.has('datasets')) {
      dataset.skip('separate_eval');
      return {
        type,
        datasets: dataset.sections('datasets').map((each) => this.translate(each)),
        ...dataset.rest(),
      };
    }

    const config: Config = {
      type,
      ...translationOf(this.translations, type)?.(dataset),
      ...dataset.rest(),
    };
    const place = placeWithin(dataset.place, 'pipeline');
    const written = parseOptions(z.array(componentConfig).optional(), config.pipeline, place);
    if (!written) {
      return config;
    }

    const steps = this.translatePipeline?.(written, place) ?? written;
    const preprocessor = preprocessorOf(steps, dataset);
    if (this.preprocessor && !isDeepStrictEqual(preprocessor, this.preprocessor)) {
      throw new ConfigError(
        place,
        'normalises unlike the pipelines before it. A model has one data preprocessor, so they must agree.',
      );
    }
    this.preprocessor = preprocessor;

    const kept = steps.filter((step) => !PREPROCESSING_STEPS.includes(step.type));
    return {
      ...config,
      pipeline: kept.map((step) =>
        step.type === 'Collect' ? { ...step, type: 'PackInputs' } : step,
      ),
    };
  }
}

function joined(datasets: readonly Config[]): Config {
  return datasets.length === 1 ? datasets[0] : { type: 'ConcatDataset', datasets };
}

function preprocessorOf(steps: readonly ComponentConfig[], dataset: Section): Config {
  let mean = [0];
  let std = [1];
  let order: string | undefined;

  for (const [index, step] of steps.entries()) {
    if (step.type === 'RescaleToZeroOne') {
      std = [WHITE];
    } else if (step.type === 'Normalize') {
      const given = parseOptions(
        normalizeStep,
        step,
        placeWithin(dataset.place, 'pipeline', index),
      );
      const [unit] = std;
      mean = given.mean.map((value) => value * unit);
      std = given.std.map((value) => value * unit);
      order = given.toRgb ? 'RGB' : undefined;
    }
  }
  return compact({ type: 'DataPreprocessor', mean, std, output_channel_order: order });
}
