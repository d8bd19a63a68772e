import {
  AlexNetFeatures,
  normaliseForImageNet,
  Pretrained,
  VggFeatures,
} from '@limpid/core/backbones';
import { LimpidError } from '@limpid/fileio/base';
import { toFloat32 } from '@limpid/fileio/checkpoint';
import {
  add,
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
import type { LearnedMetric, LpipsOptions } from './learned-metrics.js';
import { VGG_LAYERS } from './vgg-layers.js';

const NETS = {
  alex: {
    weights: 'alexnet',
    layers: { relu1: 64, relu2: 192, relu3: 384, relu4: 256, relu5: 256 },
    create: (layers: string[]) => new AlexNetFeatures(layers),
    bytesPerPixel: 200,
  },
  vgg: {
    weights: 'vgg16',
    layers: VGG_LAYERS,
    create: (layers: string[]) => new VggFeatures('vgg16', layers),
    bytesPerPixel: 2700,
  },
} as const;

/** The authors add 1e-10 to the length. Under the root, it also keeps the gradient at 0 finite. */
const LEAST_SQUARED_LENGTH = 1e-20;

export async function loadLpips({
  net = 'alex',
  ...options
}: LpipsOptions): Promise<LearnedMetric> {
  if (!Object.hasOwn(NETS, net)) {
    throw new LimpidError(`expected "alex" or "vgg" for the net of LPIPS, received "${net}"`);
  }
  const { weights, layers, create, bytesPerPixel } = NETS[net];
  const headShapes = Object.values(layers).map(
    (channels, layer) => [`lin${layer}.model.1.weight`, [1, channels, 1, 1]] as const,
  );
  const source = options.heads ?? bundledWeights(`lpips-${net}`);
  const heads = (await readTensors(source, Object.fromEntries(headShapes))).map(toFloat32);

  await useBackend(options.backend, { threads: options.threads });
  const backbone = new Pretrained(weights, () => create(Object.keys(layers)), options.pretrained);
  await backbone.load(options);

  return featureDistance({
    name: 'LPIPS',
    bytesPerPixel,
    // The authors' shift and scale, for images from -1 to 1, come to ImageNet's mean and deviation.
    features: (images) => backbone.network.call(normaliseForImageNet(images)),
    compare: (a, b, layer) => weightedError(a, b, tensor(heads[layer], [heads[layer].length])),
    dispose: () => backbone.dispose(),
  });
}

function weightedError(a: Tensor4D, b: Tensor4D, channelWeights: Tensor): Tensor {
  const difference = tidy(() => sub(toUnitLength(a), toUnitLength(b)));
  return sum(mul(mean(square(difference), [1, 2]), channelWeights), 1);
}

function toUnitLength(features: Tensor4D): Tensor4D {
  const squaredLength = tidy(() => sum(square(features), 3, { keepDims: true }));
  return div(features, sqrt(add(squaredLength, LEAST_SQUARED_LENGTH)));
}
