import type { PixelArray } from '@limpid/core/contracts';
import { Registry } from '@limpid/core/registry';
import {
  components,
  createDists,
  createLpips,
  niqe,
  niqeFeatures,
  psnr,
  ssim,
} from '@limpid/metrics';
import { add, detach, div, reshape, type Tensor, type Tensor4D, toChannelsLast } from '@limpid/ops';

import type { ArrayAdapter, PlainArray, PretrainedAdapter } from '../adapter.js';
import { toPixels } from '../pixel-layout.js';

type Inputs = Record<string, PlainArray>;

const registry = new Registry(components);

/** A case holds one set of arguments for each output. `arraysOf` gives its inputs a sample's names. */
function mmagicMetric(
  type: string,
  name = type,
  arraysOf = (inputs: Inputs) => inputs,
): ArrayAdapter {
  return {
    source: 'open-mmlab/mmagic',
    type,
    async compute(inputs, { args }) {
      const arrays = Object.entries(arraysOf(inputs)).map(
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

function mattingMetric(type: string): ArrayAdapter {
  return mmagicMetric(type, type, ({ pred, alpha, trimap }) => ({ pred, gt: alpha, trimap }));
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

/** The NIQE cases store their image as noise at three sizes, to be enlarged and added. */
function layeredImage({ coarse, medium, fine }: Inputs): PlainArray {
  const [, height, width] = fine.shape;
  const levelAt = ({ shape: [planes, rows, columns], data }: PlainArray, index: number): number => {
    const plane = Math.floor(index / (height * width)) % planes;
    const y = Math.floor(((Math.floor(index / width) % height) * rows) / height);
    const x = Math.floor(((index % width) * columns) / width);
    return Math.floor(data[(plane * rows + y) * columns + x]);
  };
  const data = Array.from(
    fine.data,
    (_, i) => levelAt(coarse, i) + levelAt(medium, i) + levelAt(fine, i),
  );
  return { shape: fine.shape, data };
}

const niqeCore: ArrayAdapter = {
  source: 'open-mmlab/mmagic',
  type: 'niqe_core',
  async compute(inputs) {
    const { shape, data } = layeredImage(inputs);
    const green: PixelArray = toPixels({ shape: shape.slice(1), data }, 255, 1);
    const variances = Array.from(inputs.variance.data);
    const covariance = variances.flatMap((variance, row) =>
      variances.map((_, column) => (row === column ? variance : 0)),
    );

    const features = niqeFeatures(green);
    return {
      features: { shape: [features.length, features[0].length], data: features.flat() },
      score: await niqe(green, { model: { mean: inputs.mean.data, covariance } }),
    };
  },
};

const lpips: PretrainedAdapter = {
  source: 'richzhang/PerceptualSimilarity',
  type: 'LPIPS',
  async load(file, { args }) {
    const net = args.net as 'alex' | 'vgg';
    const metric = await createLpips({ net, pretrained: file, heads: file });
    // The AlexNet case was recorded on images from -1 to 1.
    const toImages = (x: Tensor): Tensor4D =>
      toChannelsLast(net === 'alex' ? div(add(x, 1), 2) : x) as Tensor4D;

    return {
      dispose: () => metric.dispose(),
      run({ a, b }) {
        const terms = detach(metric.terms(toImages(a), toImages(b)));
        return {
          distance: reshape(metric.call(toImages(a), toImages(b)), [a.shape[0], 1, 1, 1]),
          layers: reshape(terms, [...terms.shape, 1, 1]),
        };
      },
    };
  },
};

const dists: PretrainedAdapter = {
  source: 'dingkeyan93/DISTS',
  type: 'DISTS',
  async load(file) {
    const metric = await createDists({ pretrained: file, heads: file });
    return {
      dispose: () => metric.dispose(),
      run: ({ a, b }) => metric.call(toChannelsLast(a as Tensor4D), toChannelsLast(b as Tensor4D)),
    };
  },
};

export const metricAdapters = [
  mmagicMetric('psnr', 'PSNR'),
  mmagicMetric('ssim', 'SSIM'),
  mmagicMetric('snr', 'SNR'),
  mmagicMetric('MAE'),
  mmagicMetric('MSE'),
  mmagicMetric('niqe', 'NIQE', (inputs) => ({ pred: layeredImage(inputs) })),
  ...['SAD', 'MattingMSE', 'GradientError', 'ConnectivityError'].map(mattingMetric),
  basicsrBatch,
  niqeCore,
  lpips,
  dists,
];
