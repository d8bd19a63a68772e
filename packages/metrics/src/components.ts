import {
  arrayOf,
  type DataSample,
  type Metric,
  nameOf,
  type PixelArray,
} from '@limpid/core/contracts';
import { toBytes } from '@limpid/core/pixels';
import { type Component, defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import { psnr } from './psnr.js';
import { ssim } from './ssim.js';

type Score = typeof psnr;

const sharedOptions = {
  prefix: z.string().optional(),
  cropBorder: z.int().nonnegative().default(0),
  // Upstream must be told its arrays' layout. Samples here have only one.
  inputOrder: z.enum(['HWC', 'CHW']).optional(),
};

const MMAGIC_KEYS: Readonly<Record<string, string>> = { gt_img: 'gt', pred_img: 'pred' };
const arrayKey = z.string().transform((key) => MMAGIC_KEYS[key] ?? key);

/** MMagic clamps the model's output and scores it unrounded. */
function mmagicMetric(name: string, score: Score): Component {
  return defineComponent({
    kind: 'metric',
    scope: 'mmagic',
    name,
    options: z.strictObject({
      ...sharedOptions,
      gtKey: arrayKey.default('gt'),
      predKey: arrayKey.default('pred'),
      convertTo: z.enum(['Y', 'y']).optional(),
      collectDevice: z.literal('cpu').optional(),
    }),

    create: ({ prefix, cropBorder, gtKey, predKey, convertTo }) =>
      meanOverImages(name, prefix, (sample) =>
        score(clamp(arrayOf(sample, predKey)), arrayOf(sample, gtKey), {
          cropBorder,
          luma: convertTo !== undefined,
        }),
      ),
  });
}

/** BasicSR scores what a saved 8-bit file would hold. */
function basicsrMetric(defaultName: string, score: Score): Component {
  return defineComponent({
    kind: 'metric',
    scope: 'basicsr',
    name: `calculate_${defaultName}`,
    options: z.strictObject({
      ...sharedOptions,
      name: z.string().default(defaultName),
      testYChannel: z.boolean().default(false).meta({ configKey: 'test_y_channel' }),
    }),

    create: ({ name, prefix, cropBorder, testYChannel }) =>
      meanOverImages(name, prefix, (sample) =>
        score(toBytes(arrayOf(sample, 'pred')), toBytes(arrayOf(sample, 'gt')), {
          cropBorder,
          luma: testYChannel,
        }),
      ),
  });
}

/** Papers average the images' scores, which is not the score of their pooled errors. */
function meanOverImages(
  name: string,
  prefix: string | undefined,
  score: (sample: DataSample) => number,
): Metric<number> {
  function scoreOrExplain(sample: DataSample): number {
    try {
      return score(sample);
    } catch (cause) {
      throw cause instanceof LimpidError
        ? new LimpidError(`${name} of ${nameOf(sample)}: ${cause.message}`, { cause })
        : cause;
    }
  }

  return {
    prefix,
    process: (samples) => samples.map(scoreOrExplain),
    compute: (scores) => ({ [name]: scores.reduce((sum, each) => sum + each, 0) / scores.length }),
  };
}

function clamp({ shape, data }: PixelArray): PixelArray {
  const isFloat = data instanceof Float32Array;
  return { shape, data: isFloat ? data.map((value) => Math.min(Math.max(value, 0), 1)) : data };
}

export const components: readonly Component[] = [
  mmagicMetric('PSNR', psnr),
  mmagicMetric('SSIM', ssim),
  basicsrMetric('psnr', psnr),
  basicsrMetric('ssim', ssim),
];
