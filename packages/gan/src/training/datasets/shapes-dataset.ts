/** A dataset that needs no files, and whose pictures anyone can tell from failures. */
import type { PixelArray } from '@limpid/core/contracts';
import { componentConfig, defineComponent } from '@limpid/core/registry';
import { buildPipeline, type Dataset } from '@limpid/engine/data';
import { Random } from '@limpid/ops/random';
import { z } from 'zod';

const LARGEST_SIZE = 4096;

/** How far a point is outside a shape of radius 1 about the origin, with y downwards. */
type Outline = (x: number, y: number) => number;

/** A disc, a square and a triangle. A shape's place here is its label. */
const OUTLINES: readonly Outline[] = [
  (x, y) => Math.hypot(x, y) - 1,
  (x, y) => Math.max(Math.abs(x), Math.abs(y)) - 0.85,
  (x, y) => Math.max(y - 0.9, (2 * Math.abs(x) - y - 1.1) / Math.sqrt(5)),
];

/** Red, yellow, green, blue and white. */
const COLOURS = [
  [235, 64, 52],
  [250, 208, 44],
  [64, 200, 88],
  [66, 140, 250],
  [240, 240, 240],
];
const BACKGROUND = [24, 26, 40];

/** As shares of the picture's side. */
const RADII = [0.24, 0.36] as const;
const BORDER = 0.05;

/** One coloured shape on a dark ground. The index alone decides the picture. */
export const shapesDataset = defineComponent({
  kind: 'dataset',
  scope: 'limpid',
  name: 'ShapesDataset',
  options: z.strictObject({
    size: z.int().min(4).max(LARGEST_SIZE).default(32),
    length: z.int().positive().default(2000),
    /** Another seed gives other pictures of the same kind. */
    seed: z.int().nonnegative().default(0),
    pipeline: z.array(componentConfig).default([]),
  }),

  create({ size, length, seed, pipeline: steps }, context): Promise<Dataset> {
    const pipeline = buildPipeline(steps, context);
    return Promise.resolve({
      length,
      name: 'shapes',
      async sample(index, random) {
        const label = index % OUTLINES.length;
        const gt = drawShape(OUTLINES[label], size, new Random(seed, 'shape', index));
        return pipeline({ arrays: { gt }, meta: { key: String(index), gt_label: label } }, random);
      },
    });
  },
});

function drawShape(outline: Outline, size: number, random: Random): PixelArray {
  const colour = random.choice(COLOURS);
  const radius = random.uniform(...RADII) * size;
  const clearance = radius + BORDER * size;
  const [centreX, centreY] = [0, 1].map(() => random.uniform(clearance, size - clearance));
  const data = new Uint8Array(size * size * 3);

  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x++) {
      const outside = radius * outline((x + 0.5 - centreX) / radius, (y + 0.5 - centreY) / radius);
      const cover = Math.min(Math.max(0.5 - outside, 0), 1);
      for (let c = 0; c < 3; c++) {
        data[(y * size + x) * 3 + c] = Math.round(cover * colour[c] + (1 - cover) * BACKGROUND[c]);
      }
    }
  }
  return { shape: [size, size, 3], data };
}
