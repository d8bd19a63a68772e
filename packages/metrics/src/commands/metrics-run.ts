import { printNotice, ProgressBar } from '@limpid/core/command-kit';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { readStoredImage } from '@limpid/fileio/storage';

import { type Input, METRIC_NAMES, type MetricName, readersOf } from './catalogue.js';
import { type FileGroup, findFileGroups } from './file-groups.js';
import type { MetricsFlags } from './metrics.js';
import { printReport, type Row } from './report.js';
import { type Scorer, SCORERS } from './scorers.js';

export async function runMetrics(
  pred: string,
  gt: string | undefined,
  flags: MetricsFlags,
): Promise<void> {
  const names = flags.metrics ?? usualMetrics(gt, flags);
  const paths = {
    pred,
    gt: requireIfRead('GT', gt, names),
    trimap: requireIfRead('--trimap', flags.trimap, names),
  };
  reportUnused(names, gt, flags);

  const groups = await findFileGroups(paths, paths.gt && flags.suffix);
  const scorers: Scorer[] = [];
  for (const name of names) {
    scorers.push(await SCORERS[name](flags));
  }
  printReport(names, await scoreAll(groups, scorers), flags);
}

function usualMetrics(gt: string | undefined, { trimap }: MetricsFlags): MetricName[] {
  if (trimap !== undefined) {
    return readersOf('--trimap', METRIC_NAMES);
  }
  return gt === undefined ? ['niqe'] : ['psnr', 'ssim'];
}

/** Gives the path back where a metric reads it. */
function requireIfRead(
  input: 'GT' | '--trimap',
  path: string | undefined,
  names: readonly MetricName[],
): string | undefined {
  const readers = readersOf(input, names);
  if (readers.length > 0 && path === undefined) {
    const [what, how] =
      input === 'GT' ? ['a ground truth', 'after the prediction'] : ['a trimap', 'with --trimap'];
    throw new LimpidError(`cannot compute ${readers.join(', ')} without ${what}. Give it ${how}.`);
  }
  return readers.length > 0 ? path : undefined;
}

function reportUnused(
  names: readonly MetricName[],
  gt: string | undefined,
  flags: MetricsFlags,
): void {
  const reads = (input: Input): boolean => readersOf(input, names).length > 0;
  const runsNetwork = reads('--alexnet') || reads('--vgg16');
  const isUnused = {
    'the ground truth': gt && !reads('GT'),
    '--suffix': flags.suffix && !reads('GT'),
    '--y-channel': flags.yChannel && !reads('--y-channel'),
    '--crop-border': flags.cropBorder > 0 && !reads('--crop-border'),
    '--trimap': flags.trimap && !reads('--trimap'),
    '--alexnet': flags.alexnet && !reads('--alexnet'),
    '--vgg16': flags.vgg16 && !reads('--vgg16'),
    '--backend': flags.backend !== 'auto' && !runsNetwork,
    '--threads': flags.threads && !runsNetwork,
  };

  const unused = Object.entries(isUnused).flatMap(([label, applies]) => (applies ? [label] : []));
  if (unused.length > 0) {
    printNotice(`Not used by ${names.join(', ')}: ${unused.join(', ')}.`);
  }
}

/** A mean over some of the images would pass for the whole set's, so any failure fails them all. */
async function scoreAll(groups: readonly FileGroup[], scorers: readonly Scorer[]): Promise<Row[]> {
  const progress = new ProgressBar('Scoring');
  const rows: Row[] = [];
  const faults: string[] = [];

  for (const [index, files] of groups.entries()) {
    const paths = [files.pred, files.gt, files.trimap].filter((path) => path !== undefined);
    try {
      rows.push({ files, scores: await scoreFiles(paths, scorers) });
    } catch (error) {
      if (!(error instanceof LimpidError)) {
        throw error;
      }
      const [pred, ...partners] = paths;
      const against = partners.length > 0 ? ` against ${partners.join(' and ')}` : '';
      faults.push(`${pred}${against}: ${error.message}`);
    }
    progress.update(index + 1, groups.length);
  }
  progress.clear();

  if (faults.length > 0) {
    throw new LimpidError(`cannot score${listSome(faults.map((fault) => `\n  ${fault}`))}`);
  }
  return rows;
}

async function scoreFiles(paths: readonly string[], scorers: readonly Scorer[]): Promise<number[]> {
  const images = await Promise.all(paths.map((path) => readStoredImage(path)));
  const scores: number[] = [];
  for (const score of scorers) {
    scores.push(await score(...images));
  }
  return scores;
}
