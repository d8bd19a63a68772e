import { toBytes } from '@limpid/core/pixels';
import { componentConfig, defineComponent } from '@limpid/core/registry';
import type { Dataset } from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { addNoise } from '../transforms/noise.js';
import { buildFlowPipeline } from '../transforms/pipeline.js';
import { type Arrays, DIRECTIONS, FRAMES } from '../transforms/sample-arrays.js';
import { Photos } from './photos.js';
import { flowOf, occlusionOf, renderFrame } from './render.js';
import { drawScene } from './scene.js';
import { sceneOptions } from './scene-options.js';

const MOST_PAIRS = 10_000_000;

const options = z.strictObject({
  name: z.string().default('MovingLayers'),
  ...sceneOptions,
  length: z.int().positive().max(MOST_PAIRS).default(10_000),
  noise: z.number().min(0).max(1).default(0.015),
  withOcc: z.boolean().default(false),
  bidirectional: z.boolean().default(false),
  pipeline: z.array(componentConfig).default([]),
});

type Options = z.output<typeof options>;

/** Pairs with exact flow from any photos: shapes cut from them move over a moving background. */
export const movingLayers = defineComponent({
  kind: 'dataset',
  scope: 'limpid',
  name: 'MovingLayers',
  options,

  async create(given, context): Promise<Dataset> {
    const pipeline = buildFlowPipeline(given.pipeline, context);
    const photos = await Photos.open(given);

    return {
      length: given.length,
      name: given.name,
      notes: photos.notes,
      async sample(index, random) {
        const arrays = await makePair(photos, given, random);
        return pipeline({ arrays, meta: { key: String(index) } }, random);
      },
    };
  },
});

async function makePair(photos: Photos, given: Options, random: Random): Promise<Arrays> {
  const { width, height } = given.size;
  const scene = await drawScene(photos, given, random);
  // Squared, because most footage is nearly clean.
  const sigma = given.noise * random.uniform() ** 2;
  const arrays: Arrays = {};

  for (const [index, layers] of scene.entries()) {
    const frame = renderFrame(layers, given.size);
    if (sigma > 0) {
      addNoise(frame.colours, sigma, random);
    }
    arrays[FRAMES[index]] = toBytes({ shape: [height, width, 3], data: frame.colours });

    if (index === 0 || given.bidirectional) {
      const keys = DIRECTIONS[index];
      const flow = flowOf(layers, frame);
      arrays[keys.flow] = { shape: [height, width, 2], data: flow };
      if (given.withOcc) {
        const data = occlusionOf(frame, flow, scene[1 - index]);
        arrays[keys.occ] = { shape: [height, width, 1], data };
      }
    }
  }
  return arrays;
}
