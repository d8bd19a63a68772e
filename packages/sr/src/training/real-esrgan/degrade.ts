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

/** The settings of one round of resizing, noise and compression. */
export type DegradationPass = Pick<
  DegradationOptions,
  | 'resizeProb'
  | 'resizeRange'
  | 'gaussianNoiseProb'
  | 'noiseRange'
  | 'poissonScaleRange'
  | 'grayNoiseProb'
  | 'jpegRange'
>;

type Kernels = Readonly<Record<'first' | 'second' | 'sinc', Tensor>>;

interface TwoPasses {
  readonly scale: number;
  readonly first: DegradationPass;
  readonly second: DegradationPass & { readonly blurProb: number };
}

/**
 * Blurs, resizes, adds noise and compresses, twice over, and gives 8-bit levels at 1 / `scale` of
 * the size. A batch shares its sizes and its kind of noise; each image has its own strengths.
 */
export function degrade(
  images: Tensor4D,
  kernels: Kernels,
  options: DegradationOptions,
  random: Random,
): Tensor4D {
  const second = {
    blurProb: options.secondBlurProb,
    resizeProb: options.resizeProb2,
    resizeRange: options.resizeRange2,
    gaussianNoiseProb: options.gaussianNoiseProb2,
    noiseRange: options.noiseRange2,
    poissonScaleRange: options.poissonScaleRange2,
    grayNoiseProb: options.grayNoiseProb2,
    jpegRange: options.jpegRange2,
  };
  return degradeTwice(images, kernels, { scale: options.scale, first: options, second }, random);
}

/** {@link degrade}, with the settings of each pass apart. */
export function degradeTwice(
  images: Tensor4D,
  kernels: Kernels,
  { scale, first, second }: TwoPasses,
  random: Random,
): Tensor4D {
  const reduced = reducedSize(images, scale);
  const resize = (x: Tensor4D, size: Pair): Tensor4D =>
    interpolate(x, { size, mode: random.choice(RESIZE_MODES) });
  const ending = [
    (x: Tensor4D) => filter2d(resize(x, reduced), kernels.sinc),
    (x: Tensor4D) => compress(x, second, random),
  ];

  return chain(images, [
    (x) => filter2d(x, kernels.first),
    (x) => resize(x, drawSize(reducedSize(images, 1), first, random)),
    (x) => addNoise(x, first, random),
    (x) => compress(x, first, random),

    (x) => (random.chance(second.blurProb) ? filter2d(x, kernels.second) : x),
    (x) => resize(x, drawSize(reduced, second, random)),
    (x) => addNoise(x, second, random),
    ...(random.chance(0.5) ? ending : ending.toReversed()),

    toLevels,
  ]);
}

/** One pass, and then the final size by the same filter as its own resize (Chen et al., 2023). */
export function degradeOnce(
  images: Tensor4D,
  kernels: Tensor,
  options: DegradationPass & { readonly scale: number },
  random: Random,
): Tensor4D {
  const mode = random.choice(RESIZE_MODES);
  return chain(images, [
    (x) => filter2d(x, kernels),
    (x) => interpolate(x, { size: drawSize(reducedSize(images, 1), options, random), mode }),
    (x) => addNoise(x, options, random),
    (x) => compress(x, options, random),
    (x) => interpolate(x, { size: reducedSize(images, options.scale), mode }),
    toLevels,
  ]);
}

function reducedSize({ shape: [, height, width] }: Tensor4D, scale: number): Pair {
  return [Math.floor(height / scale), Math.floor(width / scale)];
}

function compress(images: Tensor4D, { jpegRange }: DegradationPass, random: Random): Tensor4D {
  const qualities = Array.from({ length: images.shape[0] }, () => random.uniform(...jpegRange));
  return diffJpeg(clamp(images, 0, 1), qualities);
}

function toLevels(images: Tensor4D): Tensor4D {
  return div(round(mul(clamp(images, 0, 1), WHITE)), WHITE);
}

function drawSize(around: Pair, pass: DegradationPass, random: Random): Pair {
  const [least, most] = pass.resizeRange;
  const furthest = drawWeighted([most, least, 1], pass.resizeProb, random);
  const factor = random.uniform(1, furthest);
  const [height, width] = around.map((side) => Math.max(Math.floor(side * factor), 1));
  return [height, width];
}

function addNoise(images: Tensor4D, pass: DegradationPass, random: Random): Tensor4D {
  const [noiseOf, strength] = random.chance(pass.gaussianNoiseProb)
    ? [gaussianNoise, pass.noiseRange]
    : [poissonNoise, pass.poissonScaleRange];
  const [count, ...shape] = images.shape;
  const size = images.size / count;
  const values = new Float32Array(images.dataSync());

  for (let image = 0; image < count; image++) {
    const data = values.subarray(image * size, (image + 1) * size);
    const isGrey = random.chance(pass.grayNoiseProb);
    const pixels = isGrey ? toGrey({ shape, data }) : { shape, data };
    const noise = noiseOf(pixels, random.uniform(...strength), random);

    const channelsSharing = size / noise.length;
    for (let i = 0; i < size; i++) {
      data[i] += noise[Math.floor(i / channelsSharing)];
    }
  }
  return clamp(tensor(values, images.shape), 0, 1);
}
