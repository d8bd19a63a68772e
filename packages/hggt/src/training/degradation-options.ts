/** How a config states the degradation. The defaults are those of HGGT's x4 recipes. */
import { probability, type Range, range } from '@limpid/engine/data';
import { chances } from '@limpid/sr/training';
import { z } from 'zod';

type Defaults = Record<'resize' | 'noise' | 'poisson' | 'jpeg', Range>;

const passOptions = ({ resize, noise, poisson, jpeg }: Defaults) =>
  z.strictObject({
    resizeProb: chances
      .length(3, 'must be the chances of up, down and keep')
      .default([0.1, 0.85, 0.05]),
    resizeRange: range(z.number().positive()).default(resize),
    gaussianNoiseProb: probability.default(0.5),
    noiseRange: range(z.number().min(0)).default(noise),
    poissonScaleRange: range(z.number().min(0)).default(poisson),
    grayNoiseProb: probability.default(0.2),
    jpegRange: range(z.number().min(1).max(100)).default(jpeg),
  });

export const firstPassOptions = passOptions({
  resize: [0.8, 1.2],
  noise: [1, 12],
  poisson: [0.05, 0.8],
  jpeg: [75, 95],
});

export const secondPassOptions = passOptions({
  resize: [0.9, 1.1],
  noise: [0, 4],
  poisson: [0, 0.3],
  jpeg: [87, 95],
}).extend({ blurProb: probability.default(0.8) });
