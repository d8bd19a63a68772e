import { ProgressBar } from '@limpid/core/command-kit';
import type { Image } from '@limpid/fileio/image';

import { createDists, createLpips, type LpipsOptions } from '../learned/learned-metrics.js';
import { connectivityError } from '../matting/connectivity-error.js';
import { mattingMse, sad } from '../matting/differences.js';
import { gradientError } from '../matting/gradient-error.js';
import { mae, mse } from '../mean-errors.js';
import { niqe } from '../niqe/niqe.js';
import { psnr, snr } from '../noise-ratios.js';
import { ssim } from '../ssim.js';
import type { MetricName } from './catalogue.js';
import type { MetricsFlags } from './metrics.js';

/** Takes the prediction, and then the ground truth and the trimap where the metric reads them. */
export type Scorer = (...images: Image[]) => number | Promise<number>;
type Factory = (flags: MetricsFlags) => Scorer | Promise<Scorer>;

export const SCORERS: Readonly<Record<MetricName, Factory>> = {
  psnr: pixelwise(psnr),
  ssim: pixelwise(ssim),
  snr: pixelwise(snr),
  mae: pixelwise(mae),
  mse: pixelwise(mse),
  niqe: (flags) => (pred) => niqe(pred, { cropBorder: flags.cropBorder }),
  lpips: (flags) => learned(createLpips, { net: 'alex', pretrained: flags.alexnet }, flags),
  'lpips-vgg': (flags) => learned(createLpips, { net: 'vgg', pretrained: flags.vgg16 }, flags),
  dists: (flags) => learned(createDists, { pretrained: flags.vgg16 }, flags),
  sad: matting(sad),
  'matting-mse': matting(mattingMse),
  gradient: matting(gradientError),
  connectivity: matting(connectivityError),
};

function pixelwise(score: typeof psnr): Factory {
  return ({ cropBorder, yChannel }) =>
    (pred, gt) =>
      score(pred, gt, { cropBorder, luma: yChannel });
}

function matting(score: typeof mattingMse): Factory {
  return () => (pred, gt, trimap) => score(pred, gt, trimap);
}

async function learned(
  create: typeof createLpips,
  options: LpipsOptions,
  { backend, threads, cropBorder }: MetricsFlags,
): Promise<Scorer> {
  const bar = new ProgressBar('Downloading');
  const metric = await create({
    ...options,
    backend,
    threads,
    onProgress: ({ done, total }) => bar.update(done, total),
  }).finally(() => bar.clear());

  return (pred, gt) => metric.score(pred, gt, { cropBorder });
}
