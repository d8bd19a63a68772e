// MMagic clamps the model's output and scores it unrounded, except for mattes, which have 8 bits.
import { arrayOf, type DataSample, type PixelArray } from '@limpid/core/contracts';
import { type Component, defineComponent, unused } from '@limpid/core/registry';
import { z } from 'zod';

import { connectivityError } from '../matting/connectivity-error.js';
import { mattingMse, sad } from '../matting/differences.js';
import { gradientError } from '../matting/gradient-error.js';
import { mae, mse } from '../mean-errors.js';
import { niqe } from '../niqe/niqe.js';
import { psnr, snr } from '../noise-ratios.js';
import { ssim } from '../ssim.js';
import { bytesOf } from './basicsr.js';
import { meanOverImages } from './mean-over-images.js';

const ARRAY_NAMES: Readonly<Record<string, string>> = { gt_img: 'gt', pred_img: 'pred' };
const arrayKey = z.string().transform((key) => ARRAY_NAMES[key] ?? key);
const positive = z.number().positive().optional();

const sharedOptions = { prefix: z.string().optional(), collectDevice: unused };
const pairOptions = { gtKey: arrayKey.default('gt'), predKey: arrayKey.default('pred') };
const cropOptions = { cropBorder: z.int().nonnegative().default(0), inputOrder: unused };

function metric<Shape extends z.ZodRawShape>(
  name: string,
  shape: Shape,
  score: (sample: DataSample, options: z.output<z.ZodObject<Shape>>) => number | Promise<number>,
): Component {
  return defineComponent({
    kind: 'metric',
    scope: 'mmagic',
    name,
    options: z.strictObject({ ...sharedOptions, ...shape }) as z.ZodType<
      z.output<z.ZodObject<Shape>> & { prefix?: string }
    >,
    create: (options) => meanOverImages(name, options.prefix, (sample) => score(sample, options)),
  });
}

function pairMetric(name: string, score: typeof psnr): Component {
  const shape = { ...pairOptions, ...cropOptions, convertTo: z.enum(['Y', 'y']).optional() };
  return metric(name, shape, (sample, { gtKey, predKey, cropBorder, convertTo }) =>
    score(clamp(arrayOf(sample, predKey)), arrayOf(sample, gtKey), {
      cropBorder,
      luma: convertTo !== undefined,
    }),
  );
}

function errorMetric(name: string, error: typeof mae): Component {
  const shape = {
    ...pairOptions,
    maskKey: z.string().optional(),
    scaling: z.number().default(1),
    device: unused,
  };
  return metric(name, shape, (sample, { gtKey, predKey, maskKey, scaling }) => {
    const mask = maskKey === undefined ? undefined : binarise(arrayOf(sample, maskKey));
    return scaling * error(clamp(arrayOf(sample, predKey)), arrayOf(sample, gtKey), { mask });
  });
}

const niqeOptions = {
  ...cropOptions,
  key: arrayKey.default('pred'),
  // A sample holds its prediction beside its other arrays, so the key says it all.
  isPredicted: unused,
  convertTo: z.enum(['gray', 'Y', 'y']).default('gray'),
};

export const mmagicMetrics: readonly Component[] = [
  pairMetric('PSNR', psnr),
  pairMetric('SSIM', ssim),
  pairMetric('SNR', snr),
  errorMetric('MAE', mae),
  errorMetric('MSE', mse),

  metric('NIQE', niqeOptions, (sample, { key, cropBorder, convertTo }) =>
    niqe(clamp(arrayOf(sample, key)), {
      cropBorder,
      convertTo: convertTo === 'gray' ? 'gray' : 'y',
    }),
  ),

  metric('SAD', { normConst: positive }, (sample, { normConst }) =>
    sad(...mattesOf(sample), { divisor: normConst }),
  ),
  // MMagic takes a constant here and never divides by it.
  metric('MattingMSE', { normConst: unused }, (sample) => mattingMse(...mattesOf(sample))),
  metric('GradientError', { sigma: positive, normConstant: positive }, (sample, options) =>
    gradientError(...mattesOf(sample), { sigma: options.sigma, divisor: options.normConstant }),
  ),
  metric('ConnectivityError', { step: positive, normConstant: positive }, (sample, options) =>
    connectivityError(...mattesOf(sample), { step: options.step, divisor: options.normConstant }),
  ),
];

function mattesOf(sample: DataSample): [PixelArray, PixelArray, PixelArray] {
  return [bytesOf(sample, 'pred'), bytesOf(sample, 'gt'), bytesOf(sample, 'trimap')];
}

function clamp({ shape, data }: PixelArray): PixelArray {
  const isFloat = data instanceof Float32Array;
  return { shape, data: isFloat ? data.map((value) => Math.min(Math.max(value, 0), 1)) : data };
}

function binarise({ shape, data }: PixelArray): PixelArray {
  return { shape, data: Float32Array.from(data, (value) => (value === 0 ? 0 : 1)) };
}
