// The networks are imported on first use, so that the other metrics load no tensor library.
import type { ResolveOptions } from '@limpid/core/zoo';
import type { BackendName, Tensor, Tensor4D } from '@limpid/ops';

import type { BorderOptions, Picture } from '../pictures.js';

export interface LearnedMetricOptions extends ResolveOptions {
  /** torchvision's weights for the backbone, as a path or URI. By default they are downloaded. */
  readonly pretrained?: string | undefined;
  /** A file in the authors' layout, in place of their own weighting of the features. */
  readonly heads?: string | undefined;
  readonly backend?: BackendName | 'auto';
  readonly threads?: number | undefined;
}

export interface LpipsOptions extends LearnedMetricOptions {
  /** The authors advise AlexNet, the default, for scoring and VGG16 for training. */
  readonly net?: 'alex' | 'vgg';
}

/** A distance between two images' features in a pretrained network. Equal images score 0. */
export interface LearnedMetric {
  score(prediction: Picture, target: Picture, options?: BorderOptions): Promise<number>;
  /** The differentiable distance of each pair in two batches of RGB from 0 to 1: [batch]. */
  call(prediction: Tensor4D, target: Tensor4D): Tensor;
  /** Each layer's part in {@link call}: [batch, layers]. */
  terms(prediction: Tensor4D, target: Tensor4D): Tensor;
  dispose(): void;
}

/**
 * Loads LPIPS, version 0.1 (Zhang, Isola, Efros, Shechtman and Wang, 2018), to score many images.
 *
 * @example
 * const metric = await createLpips({ net: 'vgg', pretrained: 'vgg16-397923af.pth' });
 * await metric.score(output, truth);
 * metric.dispose();
 */
export async function createLpips(options: LpipsOptions = {}): Promise<LearnedMetric> {
  const { loadLpips } = await import('./lpips.js');
  return loadLpips(options);
}

/** Loads DISTS (Ding, Ma, Wang and Simoncelli, 2020), to score many images. */
export async function createDists(options: LearnedMetricOptions = {}): Promise<LearnedMetric> {
  const { loadDists } = await import('./dists.js');
  return loadDists(options);
}

/** The LPIPS of one pair. Each call loads the network, which {@link createLpips} does once. */
export async function lpips(
  prediction: Picture,
  target: Picture,
  options: LpipsOptions & BorderOptions = {},
): Promise<number> {
  const metric = await createLpips(options);
  return metric.score(prediction, target, options).finally(() => metric.dispose());
}

/** The DISTS of one pair. Each call loads the network, which {@link createDists} does once. */
export async function dists(
  prediction: Picture,
  target: Picture,
  options: LearnedMetricOptions & BorderOptions = {},
): Promise<number> {
  const metric = await createDists(options);
  return metric.score(prediction, target, options).finally(() => metric.dispose());
}
