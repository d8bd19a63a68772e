/** Real-ESRGAN's second-order degradation (Wang et al., 2021). The defaults are its recipe's. */
import { toGrey } from '@limpid/core/pixels';
import { chain } from '@limpid/core/nn';
import { probability, range } from '@limpid/engine/data';
import {
  clamp,
  div,
  interpolate,
  mul,
  type Pair,
  type Random,
  round,
  type Tensor,
  tensor,
  type Tensor4D,
} from '@limpid/ops';
import { z } from 'zod';

import { chances, drawWeighted } from '../random-options.js';
import { diffJpeg } from './diff-jpeg.js';
import { filter2d } from './filters.js';
import { gaussianNoise, poissonNoise } from './noise.js';

const WHITE = 255;
const RESIZE_MODES = ['area', 'bilinear', 'bicubic'] as const;

const upDownKeep = chances.length(3, 'must be the chances of up, down and keep');
const factors = range(z.number().positive());
const strengths = range(z.number().min(0));
const qualities = range(z.number().min(1).max(100)).default([30, 95]);

export const degradationOptions = z.strictObject({
  scale: z.int().positive(),

  resizeProb: upDownKeep.default([0.2, 0.7, 0.1]),
  resizeRange: factors.default([0.15, 1.5]),
  gaussianNoiseProb: probability.default(0.5),
  noiseRange: strengths.default([1, 30]),
  poissonScaleRange: strengths.default([0.05, 3]),
  grayNoiseProb: probability.default(0.4),
  jpegRange: qualities,

  secondBlurProb: probability.default(0.8),
  resizeProb2: upDownKeep.default([0.3, 0.4, 0.3]),
  resizeRange2: factors.default([0.3, 1.2]),
  gaussianNoiseProb2: probability.default(0.5),
  noiseRange2: strengths.default([1, 25]),
  poissonScaleRange2: strengths.default([0.05, 2.5]),
  grayNoiseProb2: probability.default(0.4),
  jpegRange2: qualities,
});

export type DegradationOptions = z.output<typeof degradationOptions>;

/** The ending of the names of one pass's options. */
type Pass = '' | '2';

/**
 * Blurs, resizes, adds noise and compresses, twice over, and gives 8-bit levels at 1 / `scale` of
 * the size. A batch shares its sizes and its kind of noise; each image has its own strengths.
 */
export function degrade(
  images: Tensor4D,
  kernels: Readonly<Record<'first' | 'second' | 'sinc', Tensor>>,
  options: DegradationOptions,
  random: Random,
): Tensor4D {
  const [count, height, width] = images.shape;
  const reduced: Pair = [Math.floor(height / options.scale), Math.floor(width / options.scale)];

  const resize = (x: Tensor4D, size: Pair): Tensor4D =>
    interpolate(x, { size, mode: random.choice(RESIZE_MODES) });
  const compress = (x: Tensor4D, pass: Pass): Tensor4D => {
    const drawQuality = (): number => random.uniform(...options[`jpegRange${pass}`]);
    return diffJpeg(clamp(x, 0, 1), Array.from({ length: count }, drawQuality));
  };
  const ending = [
    (x: Tensor4D) => filter2d(resize(x, reduced), kernels.sinc),
    (x: Tensor4D) => compress(x, '2'),
  ];

  return chain(images, [
    (x) => filter2d(x, kernels.first),
    (x) => resize(x, drawSize([height, width], options, '', random)),
    (x) => addNoise(x, options, '', random),
    (x) => compress(x, ''),

    (x) => (random.chance(options.secondBlurProb) ? filter2d(x, kernels.second) : x),
    (x) => resize(x, drawSize(reduced, options, '2', random)),
    (x) => addNoise(x, options, '2', random),
    ...(random.chance(0.5) ? ending : ending.toReversed()),

    (x) => div(round(mul(clamp(x, 0, 1), WHITE)), WHITE),
  ]);
}

function drawSize(around: Pair, options: DegradationOptions, pass: Pass, random: Random): Pair {
  const [least, most] = options[`resizeRange${pass}`];
  const furthest = drawWeighted([most, least, 1], options[`resizeProb${pass}`], random);
  const factor = random.uniform(1, furthest);
  const [height, width] = around.map((side) => Math.max(Math.floor(side * factor), 1));
  return [height, width];
}

function addNoise(
  images: Tensor4D,
  options: DegradationOptions,
  pass: Pass,
  random: Random,
): Tensor4D {
  const [noiseOf, strength] = random.chance(options[`gaussianNoiseProb${pass}`])
    ? [gaussianNoise, options[`noiseRange${pass}`]]
    : [poissonNoise, options[`poissonScaleRange${pass}`]];
  const [count, ...shape] = images.shape;
  const size = images.size / count;
  const values = new Float32Array(images.dataSync());

  for (let image = 0; image < count; image++) {
    const data = values.subarray(image * size, (image + 1) * size);
    const isGrey = random.chance(options[`grayNoiseProb${pass}`]);
    const pixels = isGrey ? toGrey({ shape, data }) : { shape, data };
    const noise = noiseOf(pixels, random.uniform(...strength), random);

    const channelsSharing = size / noise.length;
    for (let i = 0; i < size; i++) {
      data[i] += noise[Math.floor(i / channelsSharing)];
    }
  }
  return clamp(tensor(values, images.shape), 0, 1);
}
