import type { PixelArray } from '@limpid/core/contracts';
import { imresize } from '@limpid/core/pixels';
import { Registry } from '@limpid/core/registry';
import { components, psnr, ssim } from '@limpid/metrics';

import type { ArrayAdapter, PlainArray } from '../adapter.js';

const registry = new Registry(components);

/** One image of a CHW or NCHW array whose white is `white`. */
function toPixels({ shape, data }: PlainArray, white: number, image = 0): PixelArray {
  const [channels, height, width] = shape.slice(-3);
  const area = height * width;
  const values = Float32Array.from(
    { length: area * channels },
    (_, i) => data[(image * channels + (i % channels)) * area + Math.floor(i / channels)] / white,
  );
  return { shape: [height, width, channels], data: values };
}

function toPlanes({ shape: [height, width, channels], data }: PixelArray): PlainArray {
  const area = height * width;
  const values = Array.from(data, (_, i) => data[(i % area) * channels + Math.floor(i / area)]);
  return { shape: [channels, height, width], data: values };
}

const resize: ArrayAdapter = {
  source: 'XPixelGroup/BasicSR',
  type: 'imresize',
  compute: ({ img }, { args }) => ({
    output: toPlanes(
      imresize(toPixels(img, 1), args.scale as number, { antialias: args.antialiasing as boolean }),
    ),
  }),
};

/** A case holds one set of arguments for each output. */
function mmagicMetric(type: string, name: string): ArrayAdapter {
  return {
    source: 'open-mmlab/mmagic',
    type,
    async compute(inputs, { args }) {
      const arrays = Object.entries(inputs).map(
        ([key, array]) => [key, toPixels(array, 255)] as const,
      );
      const sample = { arrays: Object.fromEntries(arrays), meta: {} };
      const outputs: Record<string, number> = {};

      for (const [output, options] of Object.entries(args)) {
        const metric = registry.build('metric', { type: `mmagic.${name}`, ...(options as object) });
        outputs[output] = metric.compute(await metric.process([sample]))[name];
      }
      return outputs;
    },
  };
}

const basicsrBatch: ArrayAdapter = {
  source: 'XPixelGroup/BasicSR',
  type: 'calculate_psnr_pt, calculate_ssim_pt',
  compute({ pred, gt }, { args }) {
    const [count] = pred.shape;
    const scoreEach = (score: typeof psnr, luma: boolean): PlainArray => ({
      shape: [count],
      data: Array.from({ length: count }, (_, image) =>
        score(toPixels(pred, 255, image), toPixels(gt, 255, image), {
          cropBorder: args.crop_border as number,
          luma,
        }),
      ),
    });

    return {
      psnr_rgb: scoreEach(psnr, false),
      psnr_y: scoreEach(psnr, true),
      ssim_rgb: scoreEach(ssim, false),
      ssim_y: scoreEach(ssim, true),
    };
  },
};

export const pixelAdapters = [
  resize,
  mmagicMetric('psnr', 'PSNR'),
  mmagicMetric('ssim', 'SSIM'),
  mmagicMetric('MAE', 'MAE'),
  mmagicMetric('MSE', 'MSE'),
  basicsrBatch,
];
