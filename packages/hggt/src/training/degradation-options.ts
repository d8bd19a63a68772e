/** How a config states the degradation. The defaults are those of HGGT's x4 recipes. */
import { probability, range } from '@limpid/engine/data';
import { chances } from '@limpid/sr/training';
import { z } from 'zod';

const factors = range(z.number().positive());
const strengths = range(z.number().min(0));
const qualities = range(z.number().min(1).max(100));

export const firstPassOptions = z.strictObject({
  resizeProb: chances
    .length(3, 'must be the chances of up, down and keep')
    .default([0.1, 0.85, 0.05]),
  resizeRange: factors.default([0.8, 1.2]),
  gaussianNoiseProb: probability.default(0.5),
  noiseRange: strengths.default([1, 12]),
  poissonScaleRange: strengths.default([0.05, 0.8]),
  grayNoiseProb: probability.default(0.2),
  jpegRange: qualities.default([75, 95]),
});

export const secondPassOptions = firstPassOptions.extend({
  blurProb: probability.default(0.8),
  resizeRange: factors.default([0.9, 1.1]),
  noiseRange: strengths.default([0, 4]),
  poissonScaleRange: strengths.default([0, 0.3]),
  jpegRange: qualities.default([87, 95]),
});
