import { extname, join } from 'node:path';

import { LimpidError, listSome } from '@limpid/fileio/base';
import { type Image, readImage } from '@limpid/fileio/image';
import { listImages } from '@limpid/fileio/storage';
import {
  createDists,
  createLpips,
  type LearnedMetric,
  type LearnedMetricOptions,
  psnr,
  ssim,
} from '@limpid/metrics';
import { z } from 'zod';

import { positivesOf } from '../labels/agreement.js';
import {
  type LabelledSet,
  type LabelSurvey,
  type SetFault,
  surveyLabels,
} from '../labels/ballots.js';
import { findLabelledGroups } from '../labels/groups.js';
import { VERSIONS } from '../labels/image-sets.js';
import { METRICS, type MetricName } from './metric-names.js';
import { forEachSet, listFaults, settingsOf, type StepOptions } from './step.js';

const schema = z.object({
  /** By default PSNR and SSIM, and each learned metric whose network is given. */
  metrics: z.array(z.enum(METRICS)).min(1).optional(),
  cropBorder: z.int().min(0).default(4),
  /** Scores the Y of YCbCr in PSNR and SSIM. */
  yChannel: z.boolean().default(false),
  /** The folder of `A`, `B` and `C`, where it is not beside the images. */
  labels: z.string().optional(),
  /** What the results' names add to their sets'. By default nothing, `_ANYTHING` or `-x4`. */
  suffix: z.string().optional(),
  /** torchvision's weights for LPIPS. By default they are downloaded. */
  alexnet: z.string().optional(),
  /** torchvision's weights for DISTS. By default they are downloaded. */
  vgg16: z.string().optional(),
});

export type EvaluateOptions = z.input<typeof schema> &
  StepOptions &
  Pick<LearnedMetricOptions, 'backend' | 'threads'>;

export type Scores = Partial<Record<MetricName, number>>;

export interface ImageScores extends Scores {
  readonly name: string;
  readonly result: string;
  /** The versions that it was scored against. */
  readonly positives: string[];
}

export interface EvaluationReport {
  readonly channel: 'rgb' | 'y';
  readonly cropBorder: number;
  readonly mean: Scores;
  readonly images: ImageScores[];
  /** Sets that have a result but no positive version to score it against. */
  readonly withoutPositive: string[];
  /** Sets that have a positive version but no result. */
  readonly withoutResult: string[];
}

type Scorer = (result: Image, truth: Image) => number | Promise<number>;

/** Scores each result against every positive version of its set, and averages by image, then over all. */
export async function evaluate(
  results: string,
  truths: string,
  options: EvaluateOptions = {},
): Promise<EvaluationReport> {
  const settings = settingsOf(schema, options);
  const { cropBorder, yChannel, alexnet, vgg16 } = settings;
  const usual = { psnr: true, ssim: true, lpips: alexnet, dists: vgg16 };
  const names = [...new Set(settings.metrics ?? METRICS.filter((name) => usual[name]))];

  const survey = await surveyLabels(await findLabelledGroups(truths, settings.labels));
  const resultOf = await matchResults(results, survey, settings.suffix);
  const setsWith = (hasResult: boolean, hasPositive: boolean): LabelledSet[] =>
    survey.sets.filter(
      (set) => resultOf.has(set.name) === hasResult && positivesOf(set).length > 0 === hasPositive,
    );
  const scored = setsWith(true, true);
  if (scored.length === 0) {
    throw new LimpidError(`no result in ${results} has a positive version to be scored against`);
  }

  const { backend, threads, signal } = options;
  const networks: LearnedMetric[] = [];
  const learned = async (create: typeof createDists, pretrained?: string): Promise<Scorer> => {
    const metric = await create({ pretrained, backend, threads, signal });
    networks.push(metric);
    return (result, truth) => metric.score(result, truth, { cropBorder });
  };
  const factories: Record<MetricName, () => Scorer | Promise<Scorer>> = {
    psnr: () => (result, truth) => psnr(result, truth, { cropBorder, luma: yChannel }),
    ssim: () => (result, truth) => ssim(result, truth, { cropBorder, luma: yChannel }),
    lpips: () => learned(createLpips, alexnet),
    dists: () => learned(createDists, vgg16),
  };

  const images: ImageScores[] = [];
  try {
    const scorers = new Map<MetricName, Scorer>();
    for (const name of names) {
      scorers.set(name, await factories[name]());
    }
    refuse(
      await forEachSet(scored, options, async (set) => {
        images.push(await scoreSet(resultOf.get(set.name)!, set, scorers));
      }),
    );
  } finally {
    networks.forEach((network) => network.dispose());
  }

  return {
    channel: yChannel ? 'y' : 'rgb',
    cropBorder,
    mean: Object.fromEntries(names.map((name) => [name, mean(images.map((row) => row[name]!))])),
    images,
    withoutPositive: setsWith(true, false).map(({ name }) => name),
    withoutResult: setsWith(false, true).map(({ name }) => name),
  };
}

async function scoreSet(
  result: string,
  set: LabelledSet,
  scorers: ReadonlyMap<MetricName, Scorer>,
): Promise<ImageScores> {
  const positives = positivesOf(set);
  const paths = [result, ...positives.map((index) => set.versions[index])];
  const [image, ...truths] = await Promise.all(paths.map((path) => readImage(path)));

  const scores: Scores = {};
  for (const [name, score] of scorers) {
    const values: number[] = [];
    for (const truth of truths) {
      values.push(await score(image, truth));
    }
    scores[name] = mean(values);
  }
  return { name: set.name, result, positives: positives.map((at) => VERSIONS[at]), ...scores };
}

/** The result of each set that has one. Every result must be of a set with three votes. */
async function matchResults(
  folder: string,
  { sets, unlabelled, faults }: LabelSurvey,
  suffix: string | undefined,
): Promise<Map<string, string>> {
  const faultOf = new Map([
    ...faults.map(({ name, error }) => [name, error] as const),
    ...unlabelled.map((name) => [name, `${name} has no votes`] as const),
  ]);
  const known = new Set([...sets.map(({ name }) => name), ...faultOf.keys()]);
  const resultOf = new Map<string, string>();
  const failed: SetFault[] = [];

  const files = await listImages(folder);
  for (const file of files) {
    const stem = file.slice(0, -extname(file).length).normalize();
    if (suffix !== undefined && !stem.endsWith(suffix)) {
      continue;
    }
    const name = possibleNames(stem, suffix).find((each) => known.has(each));
    const path = join(folder, file);

    if (name === undefined) {
      failed.push({ name: stem, error: `${path} is not named after any set` });
    } else if (resultOf.has(name)) {
      const error = `${resultOf.get(name)} and ${path} are both results for ${name}. Choose with --suffix.`;
      failed.push({ name, error });
    } else if (faultOf.has(name)) {
      failed.push({ name, error: faultOf.get(name)! });
    } else {
      resultOf.set(name, path);
    }
  }

  refuse(failed);
  if (resultOf.size === 0) {
    const others =
      files.length > 0 ? ` whose names end in "${suffix}", only ${listSome(files)}` : '';
    throw new LimpidError(`${folder} has no images${others}`);
  }
  return resultOf;
}

/** Longest first, as both a set's name and a suffix may hold underscores. */
function possibleNames(stem: string, suffix: string | undefined): string[] {
  if (suffix !== undefined) {
    return [stem.slice(0, stem.length - suffix.length)];
  }
  const cuts = [...stem.matchAll(/_|-x\d/g)].map(({ index }) => index).reverse();
  return [stem, ...cuts.map((cut) => stem.slice(0, cut))];
}

/** A mean over some of the results would pass for that of all, so any failure fails them all. */
function refuse(failed: readonly SetFault[]): void {
  if (failed.length > 0) {
    throw new LimpidError(`cannot score:${listFaults(failed)}`);
  }
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
