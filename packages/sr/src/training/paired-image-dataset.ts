import type { PixelArray } from '@limpid/core/contracts';
import { toFloat, toLuma, toPixelArray, toRgb } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import {
  backendArguments,
  checkScale,
  type Dataset,
  describeSize,
  filenameTemplate,
  type ImageSize,
  measureImages,
} from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { listImageGroups, readStoredImage } from '@limpid/fileio/storage';
import { z } from 'zod';

import { cropOptions, cropPair, drawOrientation } from './paired-crop.js';

const source = {
  name: z.string().optional(),
  datarootLq: z.string(),
  metaInfoFile: z.string().optional(),
  ioBackend: backendArguments,
  color: z.literal('y').optional(),
  mean: z.array(z.number()).min(1).optional(),
  std: z.array(z.number().positive()).min(1).optional(),
  phase: z.enum(['train', 'val', 'test']).optional(),
};

type Source = z.output<z.ZodObject<typeof source>>;

const pairedOptions = z
  .strictObject({
    ...source,
    ...cropOptions,
    datarootGt: z.string(),
    filenameTmpl: filenameTemplate.optional(),
  })
  .refine(
    ({ phase, gtSize }) => phase !== 'train' || gtSize !== undefined,
    'training needs gt_size',
  )
  .transform((given) =>
    (given.phase ?? 'train') === 'train'
      ? given
      : { ...given, gtSize: undefined, useHflip: false, useRot: false },
  );

/** Two folders or LMDBs with matching names. */
export const pairedImageDataset = defineComponent({
  kind: 'dataset',
  scope: 'basicsr',
  name: 'PairedImageDataset',
  options: pairedOptions,

  async create(options): Promise<Dataset> {
    const { scale, ioBackend } = options;
    const pairs = await listImageGroups(
      [{ root: options.datarootGt }, { root: options.datarootLq, template: options.filenameTmpl }],
      { listFile: options.metaInfoFile, recursive: true, backendArgs: ioBackend },
    );

    return {
      length: pairs.length,
      name: options.name,

      async sample(index, random) {
        const { key, paths } = pairs[index];
        const [gt, img] = await Promise.all(paths.map((path) => load(path, options)));
        const pair = cropPair({ img, gt }, options, random, drawOrientation(options, random));
        return {
          arrays: { img: normalise(pair.img, options), gt: normalise(pair.gt, options) },
          meta: { key, scale, gt_path: paths[0], img_path: paths[1] },
        };
      },

      async verify() {
        const targets = await measureImages(
          pairs.map(({ paths }) => paths[0]),
          ioBackend,
        );
        const inputs = await measureImages(
          pairs.map(({ paths }) => paths[1]),
          ioBackend,
        );
        checkScale(inputs, targets, scale);
        checkCroppable(targets, options.gtSize ?? 0);
      },
    };
  },
});

/** Inputs without ground truth, for looking at a model's results. */
export const singleImageDataset = defineComponent({
  kind: 'dataset',
  scope: 'basicsr',
  name: 'SingleImageDataset',
  options: z.strictObject({ ...source, scale: cropOptions.scale.optional() }),

  async create(options): Promise<Dataset> {
    const images = await listImageGroups([{ root: options.datarootLq }], {
      listFile: options.metaInfoFile,
      recursive: true,
      backendArgs: options.ioBackend,
    });

    return {
      length: images.length,
      name: options.name,

      async sample(index) {
        const { key, paths } = images[index];
        const img = normalise(await load(paths[0], options), options);
        return { arrays: { img }, meta: { key, scale: options.scale, img_path: paths[0] } };
      },
    };
  },
});

async function load(path: string, { ioBackend, color }: Source): Promise<PixelArray> {
  const pixels = toRgb(toPixelArray(await readStoredImage(path, ioBackend)));
  return color === 'y' ? toLuma(pixels) : pixels;
}

/** As in BasicSR, nothing undoes this before the results are scored or saved. */
function normalise(pixels: PixelArray, options: Source): PixelArray {
  if (!options.mean && !options.std) {
    return pixels;
  }

  const { mean = [0], std = [1] } = options;
  const { shape, data } = toFloat(pixels);
  if ([mean, std].some(({ length }) => length !== 1 && length !== shape[2])) {
    throw new LimpidError(`mean and std need one value, or one for each of ${shape[2]} channels`);
  }
  return {
    shape,
    data: data.map((value, i) => (value - mean[i % mean.length]) / std[i % std.length]),
  };
}

function checkCroppable(targets: readonly ImageSize[], gtSize: number): void {
  const small = targets.filter(({ width, height }) => Math.min(width, height) < gtSize);
  if (small.length > 0) {
    throw new LimpidError(
      `gt_size is ${gtSize}, which is too large for ${listSome(small.map(describeSize), 3)}. Lower it or remove the images.`,
    );
  }
}
