/** MMagic's transforms that make RealBasicVSR's inputs, and its sharpened ground truth. */
import { arrayOf } from '@limpid/core/contracts';
import { mapFrames, toFloat } from '@limpid/core/pixels';
import { type Component, componentConfig, defineComponent } from '@limpid/core/registry';
import { keyList, mapArrays, type Transform } from '@limpid/engine/data';
import { z } from 'zod';

import { sharpen } from './filters.js';
import { oddSide, randomBlur } from './random-blur.js';
import { randomJpegCompression, randomVideoCompression } from './random-compression.js';
import { randomNoise } from './random-noise.js';
import { randomResize } from './random-resize.js';

const WHITE = 255;

const mmagic = { kind: 'transform', scope: 'mmagic' } as const;

const degradationsWithShuffle = defineComponent({
  ...mmagic,
  name: 'DegradationsWithShuffle',
  options: z
    .strictObject({
      keys: keyList,
      /** A list within the list keeps its order. */
      degradations: z.array(z.union([componentConfig, z.array(componentConfig)])),
      /** The places that are shuffled. By default, all. */
      shuffleIdx: z.array(z.int().nonnegative()).optional(),
    })
    .refine(
      ({ degradations, shuffleIdx = [] }) =>
        new Set(shuffleIdx.filter((index) => index < degradations.length)).size ===
        shuffleIdx.length,
      'shuffle_idx must name places in degradations, each once',
    ),

  create({ keys, degradations, shuffleIdx = [...degradations.keys()] }, context) {
    const groups = degradations.map((group, index): Transform[] =>
      [group].flat().map((config, within) => {
        const place = Array.isArray(group) ? [index, within] : [index];
        return context.build('transform', { ...config, keys }, 'degradations', ...place);
      }),
    );

    return async (first, random) => {
      const order = [...groups];
      random
        .permutation(shuffleIdx.length)
        .forEach((from, to) => (order[shuffleIdx[to]] = groups[shuffleIdx[from]]));

      let sample = first;
      for (const degrade of order.flat()) {
        sample = await degrade(sample, random);
      }
      return sample;
    };
  },
});

/** Adds `KEY_unsharp` beside each key. */
const unsharpMasking = defineComponent({
  ...mmagic,
  name: 'UnsharpMasking',
  options: z.strictObject({
    keys: keyList,
    kernelSize: oddSide,
    sigma: z.number().nonnegative(),
    weight: z.number(),
    threshold: z.number().nonnegative(),
  }),

  create: (given) => (sample) => {
    const arrays = { ...sample.arrays };
    const meta: Record<string, unknown> = { ...sample.meta };
    for (const key of given.keys) {
      arrays[`${key}_unsharp`] = mapFrames(arrayOf(sample, key), (frame) => sharpen(frame, given));
      meta[`${key}_unsharp_channel_order`] = meta[`${key}_channel_order`];
    }
    return { arrays, meta };
  },
});

const clip = defineComponent({
  ...mmagic,
  name: 'Clip',
  options: z.strictObject({
    keys: keyList,
    aMin: z.number().default(0),
    aMax: z.number().default(WHITE),
  }),

  create:
    ({ keys, aMin, aMax }) =>
    (sample) =>
      mapArrays(sample, keys, (frame) => {
        const { shape, data } = toFloat(frame);
        const [low, high] = [aMin / WHITE, aMax / WHITE];
        return { shape, data: data.map((value) => Math.min(Math.max(value, low), high)) };
      }),
});

export const degradationTransforms: Component[] = [
  randomBlur,
  randomResize,
  randomNoise,
  randomJpegCompression,
  randomVideoCompression,
  degradationsWithShuffle,
  unsharpMasking,
  clip,
];
