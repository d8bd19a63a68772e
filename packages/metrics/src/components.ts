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

import { mae, mse } from './mean-errors.js';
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

const mmagicOptions = {
  gtKey: arrayKey.default('gt'),
  predKey: arrayKey.default('pred'),
  collectDevice: z.literal('cpu').optional(),
};

/** MMagic clamps the model's output and scores it unrounded. */
function mmagicMetric(name: string, score: Score): Component {
  return defineComponent({
    kind: 'metric',
    scope: 'mmagic',
    name,
    options: z.strictObject({
      ...sharedOptions,
      ...mmagicOptions,
      convertTo: z.enum(['Y', 'y']).optional(),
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

function mmagicError(name: string, error: typeof mae): Component {
  return defineComponent({
    kind: 'metric',
    scope: 'mmagic',
    name,
    options: z.strictObject({
      ...mmagicOptions,
      prefix: sharedOptions.prefix,
      maskKey: z.string().optional(),
      scaling: z.number().default(1),
    }),

    create: ({ prefix, gtKey, predKey, maskKey, scaling }) =>
      meanOverImages(name, prefix, (sample) => {
        const mask = maskKey === undefined ? undefined : arrayOf(sample, maskKey);
        return scaling * error(clamp(arrayOf(sample, predKey)), arrayOf(sample, gtKey), mask);
      }),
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
  mmagicError('MAE', mae),
  mmagicError('MSE', mse),
  basicsrMetric('psnr', psnr),
  basicsrMetric('ssim', ssim),
];
