import { arrayOf, type PixelArray } from '@limpid/core/contracts';
import { allocateLike } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import { probability, range } from '@limpid/engine/data';
import { z } from 'zod';

import { sizeOf } from '../../field/resample.js';
import { type Arrays, DIRECTIONS, withArrays } from './sample-arrays.js';

/** RAFT's stand-in for occlusion: rectangles of the second frame get its mean colour. */
export const erase = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'Erase',
  options: z.strictObject({
    prob: probability,
    bounds: range(z.int().positive()).default([50, 100]),
    maxNum: z.int().positive().default(3),
  }),

  create: (options) => (sample, random) => {
    const frame = arrayOf(sample, 'img2');
    if (!random.chance(options.prob)) {
      return sample;
    }

    // As in MMFlow, the upper limits themselves are never drawn.
    const below = (low: number, high: number): number => Math.floor(random.uniform(low, high));
    const { width, height } = sizeOf(frame);
    const colour = meanColour(frame);
    const data = allocateLike(frame.data, frame.data.length);
    data.set(frame.data);

    for (let count = below(1, options.maxNum); count > 0; count--) {
      const [left, top] = [below(0, width), below(0, height)];
      const right = Math.min(width, left + below(...options.bounds));
      const bottom = Math.min(height, top + below(...options.bounds));
      for (let y = top; y < bottom; y++) {
        for (let x = left; x < right; x++) {
          data.set(colour, (y * width + x) * colour.length);
        }
      }
    }
    return withArrays(sample, { img2: { shape: frame.shape, data } });
  },
});

/** Counts as valid only the vectors with both components below `max_flow`. */
export const validation = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'Validation',
  options: z.strictObject({ maxFlow: z.number().positive() }),

  create: (options) => (sample) => {
    const { arrays } = sample;
    const masks: Arrays = {};
    const directions = 'flow_bw_gt' in arrays ? DIRECTIONS : DIRECTIONS.slice(0, 1);

    for (const keys of directions) {
      const { shape, data: flow } = arrayOf(sample, keys.flow);
      const earlier = keys.valid in arrays ? arrays[keys.valid].data : undefined;
      const data = new Float32Array(flow.length / 2);

      for (let pixel = 0; pixel < data.length; pixel++) {
        const larger = Math.max(Math.abs(flow[2 * pixel]), Math.abs(flow[2 * pixel + 1]));
        data[pixel] = larger < options.maxFlow ? (earlier?.[pixel] ?? 1) : 0;
      }
      masks[keys.valid] = { shape: [shape[0], shape[1], 1], data };
    }
    return withArrays(sample, masks);
  },
});

function meanColour({ shape: [height, width, channels], data }: PixelArray): number[] {
  return Array.from({ length: channels }, (_, channel) => {
    let total = 0;
    for (let at = channel; at < data.length; at += channels) {
      total += data[at];
    }
    return total / (width * height);
  });
}
