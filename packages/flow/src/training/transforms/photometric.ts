import { arrayOf, type PixelArray } from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import { mapArrays, probability, type Range, range } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { clamp } from '../../field/resample.js';
import {
  type ColourChange,
  colourfulness,
  contrast,
  floatCopy,
  hue,
  linear,
  recolour,
  saturation,
} from './colour-changes.js';
import { addNoise } from './noise.js';
import { FRAMES, withArrays } from './sample-arrays.js';

/** The options that count in levels mean those of 8 bits, whatever the type of the frames. */
const WHITE = 255;
/** OpenCV's hue in 8 bits. */
const HUE_LEVELS = 180;
const EVEN_ODDS = 0.5;

const nonnegative = z.number().nonnegative();

/** `[low, high]`, or one number for as much either side of 1. */
const factors = z
  .union([
    nonnegative.transform((most): Range => [Math.max(0, 1 - most), 1 + most]),
    range(nonnegative),
  ])
  .default([1, 1]);

const halfTurn = z.number().min(-0.5).max(0.5);
const turns = z
  .union([
    halfTurn.nonnegative().transform((most): Range => [-most, most]),
    z.tuple([halfTurn, halfTurn]),
  ])
  .refine(([low, high]) => low <= high, 'write the range as [low, high]')
  .default([0, 0]);

/** torchvision's four changes, in a random order. */
export const colorJitter = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'ColorJitter',
  options: z.strictObject({
    asymmetricProb: probability.default(0),
    brightness: factors,
    contrast: factors,
    saturation: factors,
    hue: turns,
  }),

  create(options) {
    const kinds = [
      { make: linear, amounts: options.brightness, neutral: 1 },
      { make: contrast, amounts: options.contrast, neutral: 1 },
      { make: colourfulness, amounts: options.saturation, neutral: 1 },
      { make: hue, amounts: options.hue, neutral: 0 },
    ].filter(({ amounts, neutral }) => amounts.some((amount) => amount !== neutral));

    const draw = (random: Random): ColourChange[] =>
      Array.from(random.permutation(kinds.length), (index) =>
        kinds[index].make(random.uniform(...kinds[index].amounts)),
      );

    return (sample, random) => {
      const first = draw(random);
      const second = random.chance(options.asymmetricProb) ? draw(random) : first;
      return withArrays(sample, {
        img1: recolour(arrayOf(sample, 'img1'), first),
        img2: recolour(arrayOf(sample, 'img2'), second),
      });
    };
  },
});

/** SSD's four changes, each with even odds. The contrast comes either second or last. */
export const photoMetricDistortion = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'PhotoMetricDistortion',
  options: z.strictObject({
    brightnessDelta: nonnegative.default(32),
    contrastRange: range(nonnegative).default([0.5, 1.5]),
    saturationRange: range(nonnegative).default([0.5, 1.5]),
    hueDelta: nonnegative.max(HUE_LEVELS).default(18),
  }),

  create: (options) => (sample, random) => {
    const brightening = linear(1, (random.uniform(-1, 1) * options.brightnessDelta) / WHITE);
    const gain = linear(random.uniform(...options.contrastRange));
    const tints = [
      saturation(random.uniform(...options.saturationRange)),
      hue((random.uniform(-1, 1) * options.hueDelta) / HUE_LEVELS),
    ];

    const order = random.chance(EVEN_ODDS) ? [gain, ...tints] : [...tints, gain];
    const changes = [brightening, ...order].filter(() => random.chance(EVEN_ODDS));
    return mapArrays(sample, FRAMES, (frame) => recolour(frame, changes));
  },
});

export const randomGamma = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'RandomGamma',
  options: z.strictObject({ gammaRange: range(z.number().positive()).default([0.7, 1.5]) }),

  create: (options) => (sample, random) => {
    const gamma = random.uniform(...options.gammaRange);
    return mapArrays(sample, FRAMES, (frame) => raise(frame, gamma));
  },
});

const limit = z.union([z.number(), z.literal([-Infinity, Infinity])]);

/** Both ranges are in units where white is 1. The frames come out as floats. */
export const gaussianNoise = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'GaussianNoise',
  options: z.strictObject({
    sigmaRange: range(nonnegative).default([0, 0.04]),
    clampRange: z
      .tuple([limit, limit])
      .refine(([low, high]) => low < high, 'write the range as [low, high]')
      .default([-Infinity, Infinity]),
  }),

  create: (options) => (sample, random) => {
    const sigma = random.uniform(...options.sigmaRange);
    const [low, high] = options.clampRange;

    return mapArrays(sample, FRAMES, (frame) => {
      const { shape, data } = floatCopy(frame);
      addNoise(data, sigma, random);
      for (let at = 0; at < data.length; at++) {
        data[at] = clamp(data[at], low, high);
      }
      return { shape, data };
    });
  },
});

/** Stretches each frame's darkest and brightest samples to two levels. */
export const rerange = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'Rerange',
  options: z
    .strictObject({ minValue: z.number().default(0), maxValue: z.number().default(WHITE) })
    .refine(({ minValue, maxValue }) => minValue < maxValue, 'min_value must be below max_value'),

  create: (options) => (sample) =>
    mapArrays(sample, FRAMES, (frame) =>
      stretch(frame, options.minValue / WHITE, options.maxValue / WHITE),
    ),
});

function raise(frame: PixelArray, gamma: number): PixelArray {
  const { shape, data } = frame;
  if (!(data instanceof Uint8Array)) {
    return { shape, data: floatCopy(frame).data.map((value) => Math.max(value, 0) ** gamma) };
  }

  const table = Uint8ClampedArray.from(
    { length: WHITE + 1 },
    (_, level) => WHITE * (level / WHITE) ** gamma,
  );
  const raised = new Uint8Array(data.length);
  for (let at = 0; at < data.length; at++) {
    raised[at] = table[data[at]];
  }
  return { shape, data: raised };
}

function stretch(frame: PixelArray, low: number, high: number): PixelArray {
  const { shape, data } = floatCopy(frame);
  const darkest = data.reduce((least, value) => Math.min(least, value));
  const brightest = data.reduce((most, value) => Math.max(most, value));
  if (darkest === brightest) {
    throw new LimpidError('a frame of one flat grey has no range to stretch');
  }

  const gain = (high - low) / (brightest - darkest);
  return { shape, data: data.map((value) => low + gain * (value - darkest)) };
}
