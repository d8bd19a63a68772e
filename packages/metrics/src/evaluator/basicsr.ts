// BasicSR scores what a saved 8-bit file would hold.
import { arrayOf, type DataSample, type PixelArray } from '@limpid/core/contracts';
import { toBytes } from '@limpid/core/pixels';
import { type Component, defineComponent, unused } from '@limpid/core/registry';
import { z } from 'zod';

import { niqe } from '../niqe/niqe.js';
import { psnr } from '../noise-ratios.js';
import { ssim } from '../ssim.js';
import { meanOverImages } from './mean-over-images.js';

const sharedOptions = {
  prefix: z.string().optional(),
  cropBorder: z.int().nonnegative().default(0),
  inputOrder: unused,
};

const testYChannel = z.boolean().default(false).meta({ configKey: 'test_y_channel' });

export function bytesOf(sample: DataSample, key: string): PixelArray {
  return toBytes(arrayOf(sample, key));
}

function pairMetric(defaultName: string, score: typeof psnr): Component {
  return defineComponent({
    kind: 'metric',
    scope: 'basicsr',
    name: `calculate_${defaultName}`,
    options: z.strictObject({
      ...sharedOptions,
      name: z.string().default(defaultName),
      testYChannel,
    }),

    create: ({ name, prefix, cropBorder, testYChannel: luma }) =>
      meanOverImages(
        name,
        prefix,
        (sample) => score(bytesOf(sample, 'pred'), bytesOf(sample, 'gt'), { cropBorder, luma }),
        'clips',
      ),
  });
}

const niqeMetric = defineComponent({
  kind: 'metric',
  scope: 'basicsr',
  name: 'calculate_niqe',
  options: z.strictObject({
    ...sharedOptions,
    name: z.string().default('niqe'),
    convertTo: z.enum(['y', 'gray']).default('y'),
    // Option files copy this from their PSNR, and BasicSR's NIQE swallows it.
    testYChannel: unused.meta({ configKey: 'test_y_channel' }),
  }),

  create: ({ name, prefix, cropBorder, convertTo }) =>
    meanOverImages(
      name,
      prefix,
      (sample) => niqe(bytesOf(sample, 'pred'), { cropBorder, convertTo }),
      'clips',
    ),
});

export const basicsrMetrics: readonly Component[] = [
  pairMetric('psnr', psnr),
  pairMetric('ssim', ssim),
  niqeMetric,
];
