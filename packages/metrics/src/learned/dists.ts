import { normaliseForImageNet, Pretrained, VggFeatures } from '@limpid/core/backbones';
import { toFloat32 } from '@limpid/fileio/checkpoint';
import {
  add,
  broadcastTo,
  conv2d,
  div,
  mean,
  mul,
  sqrt,
  square,
  sub,
  sum,
  tensor,
  type Tensor,
  type Tensor4D,
  tidy,
  useBackend,
} from '@limpid/ops';

import { bundledWeights, readTensors } from '../bundled-weights.js';
import { featureDistance } from './feature-distance.js';
import type { LearnedMetric, LearnedMetricOptions } from './learned-metrics.js';
import { VGG_LAYERS } from './vgg-layers.js';

/** The image itself is the first layer. */
const CHANNELS = [3, ...Object.values(VGG_LAYERS)];
const HANN_WINDOW = [1, 2, 1, 2, 4, 2, 1, 2, 1].map((weight) => weight / 16);
const LEAST_ENERGY = 1e-12;
const STABILISER = 1e-6;
const BYTES_PER_PIXEL = 2700;

export async function loadDists(options: LearnedMetricOptions): Promise<LearnedMetric> {
  const [alphas, betas] = await readHeads(options.heads ?? bundledWeights('dists'));

  await useBackend(options.backend, { threads: options.threads });
  const create = (): VggFeatures =>
    new VggFeatures('vgg16', Object.keys(VGG_LAYERS), { pool: l2Pool });
  const backbone = new Pretrained('vgg16', create, options.pretrained);
  await backbone.load(options);

  return featureDistance({
    name: 'DISTS',
    bytesPerPixel: BYTES_PER_PIXEL,
    features: (images) => [images, ...backbone.network.call(normaliseForImageNet(images))],
    compare(a, b, layer) {
      const { texture, structure } = dissimilarities(a, b);
      const [alpha, beta] = [alphas, betas].map((all) => tensor(all[layer], [CHANNELS[layer]]));
      return sum(add(mul(texture, alpha), mul(structure, beta)), [1, 2, 3]);
    },
    dispose: () => backbone.dispose(),
  });
}

/** The weights of each layer's texture terms and of its structure terms. Together they add up to 1. */
async function readHeads(source: string): Promise<Float32Array[][]> {
  const total = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
  const shape = [1, total(CHANNELS), 1, 1];
  const heads = (await readTensors(source, { alpha: shape, beta: shape })).map(toFloat32);
  const jointSum = total(heads.flatMap((head) => [...head]));

  return heads.map((head) =>
    CHANNELS.map((count, layer) => {
      const start = total(CHANNELS.slice(0, layer));
      return head.subarray(start, start + count).map((weight) => weight / jointSum);
    }),
  );
}

/** Halves an image by blurring its energy, which does not alias as the maximum does. */
function l2Pool(x: Tensor4D): Tensor4D {
  const channels = x.shape[3];
  const window = broadcastTo(tensor(HANN_WINDOW, [1, 1, 3, 3]), [channels, 1, 3, 3]);
  const energy = conv2d(square(x), window, { stride: 2, padding: 1, groups: channels });
  return sqrt(add(energy, LEAST_ENERGY));
}

/**
 * One minus the paper's similarities, for each channel. Written over the differences, they lose no
 * digits where the images are nearly equal, and are exactly 0 where they are equal.
 */
function dissimilarities(a: Tensor4D, b: Tensor4D): { texture: Tensor; structure: Tensor } {
  const [meanA, meanB] = [spatialMean(a), spatialMean(b)];
  const difference = sub(a, b);

  return {
    texture: div(square(sub(meanA, meanB)), add(add(square(meanA), square(meanB)), STABILISER)),
    structure: div(variance(difference), add(add(variance(a), variance(b)), STABILISER)),
  };
}

function spatialMean(x: Tensor): Tensor {
  return mean(x, [1, 2], { keepDims: true });
}

function variance(x: Tensor): Tensor {
  return tidy(() => spatialMean(square(sub(x, spatialMean(x)))));
}
