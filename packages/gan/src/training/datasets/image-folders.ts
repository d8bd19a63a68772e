/** Datasets of single images, for GANs that need no labels. */
import { orient, toPixelArray, toRgb } from '@limpid/core/pixels';
import { type Component, componentConfig, defineComponent, unused } from '@limpid/core/registry';
import {
  backendArguments,
  buildPipeline,
  type Dataset,
  describeSize,
  measureImages,
  type Transform,
} from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { type ImageGroup, listImageGroups, readStoredImage } from '@limpid/fileio/storage';
import { z } from 'zod';

import { byScale } from '../progressive/by-scale.js';

const count = z.int().positive();

const shared = {
  pipeline: z.array(componentConfig),
  // A root's scheme picks its storage.
  ioBackend: unused,
  // Upstream, a training set replaces a sample that fails. Here a failure is an error in both modes.
  testMode: z.boolean().optional(),
};

const unconditional = defineComponent({
  kind: 'dataset',
  scope: 'mmgen',
  name: 'UnconditionalImageDataset',
  options: z.strictObject({ dataRoot: z.string(), fileList: z.string().optional(), ...shared }),
  async create({ dataRoot, fileList, pipeline }, context): Promise<Dataset> {
    const transform = buildPipeline(pipeline, context);
    return folderDataset(await findImages(dataRoot, fileList), transform);
  },
});

/** One folder for each of some sizes. Until it is told a scale, it reads the largest. */
const growScale = defineComponent({
  kind: 'dataset',
  scope: 'mmagic',
  name: 'GrowScaleImgDataset',
  options: z.strictObject({
    dataRoots: byScale(z.string()).refine((roots) => roots.size > 0, 'name at least one folder'),
    /** Cuts or repeats each folder's list to this length. With -1 it stays as it is. */
    lenPerStage: z.union([z.literal(-1), count]).default(1_000_000),
    gpuSamplesPerScale: byScale(count).prefault({}),
    gpuSamplesBase: count.optional(),
    fileLists: unused,
    ...shared,
  }),

  async create(given, context): Promise<Dataset> {
    const { dataRoots, lenPerStage, gpuSamplesPerScale, gpuSamplesBase } = given;
    const transform = buildPipeline(given.pipeline, context);
    const folders: { size: number; dataset: Dataset }[] = [];
    for (const [size, root] of dataRoots) {
      const images = await findImages(root);
      const length = lenPerStage > 0 ? lenPerStage : images.length;
      folders.push({ size, dataset: folderDataset(images, transform, length) });
    }
    const largest = folders[folders.length - 1];

    return {
      ...largest.dataset,
      async verify() {
        for (const { dataset } of folders) {
          await dataset.verify?.();
        }
      },
      atScale(scale) {
        const folder = folders.find(({ size }) => size >= scale);
        if (!folder) {
          throw new LimpidError(
            `the model grows to ${scale} pixels, but data_roots ends at ${largest.size}. Add a folder of larger images.`,
          );
        }
        const batchSize = gpuSamplesPerScale.get(scale) ?? gpuSamplesBase;
        return { dataset: folder.dataset, batchSize };
      },
    };
  },
});

const half = z
  .array(z.literal(0.5, 'must be 0.5, as a generator makes images from -1 to 1'))
  .optional();

/** A folder or an LMDB of images that are all the size of the networks. */
const ffhq = defineComponent({
  kind: 'dataset',
  scope: 'basicsr',
  name: 'FFHQDataset',
  options: z.strictObject({
    name: z.string().optional(),
    datarootGt: z.string(),
    ioBackend: backendArguments,
    useHflip: z.boolean().default(false),
    mean: half,
    std: half,
    phase: z.enum(['train', 'val', 'test']).optional(),
  }),

  async create({ name, datarootGt: root, ioBackend: backendArgs, useHflip }): Promise<Dataset> {
    const images = await listImageGroups([{ root }], { recursive: true, backendArgs });
    return {
      length: images.length,
      name,
      async sample(index, random) {
        const { key, paths } = images[index];
        const pixels = toRgb(toPixelArray(await readStoredImage(paths[0], backendArgs)));
        const gt =
          useHflip && random.chance(0.5) ? orient(pixels, { flipHorizontal: true }) : pixels;
        return { arrays: { gt }, meta: { key, gt_path: paths[0] } };
      },
      async verify() {
        const [first, ...rest] = await measureImages(pathsOf(images), backendArgs);
        const odd = rest.filter(
          (each) => each.width !== first.width || each.height !== first.height,
        );
        if (odd.length > 0) {
          throw new LimpidError(
            `the images must have one size, but ${describeSize(first)} differs from ${listSome(odd.map(describeSize), 3)}. Resize or remove them.`,
          );
        }
      },
    };
  },
});

export const imageFolderDatasets: readonly Component[] = [unconditional, growScale, ffhq];

function findImages(root: string, listFile?: string): Promise<ImageGroup[]> {
  return listImageGroups([{ root }], { recursive: true, listFile });
}

/** MMGeneration's pipelines load the image as `img`, and MMagic's as `gt`. Either finds its path. */
function folderDataset(
  images: readonly ImageGroup[],
  transform: Transform,
  length = images.length,
): Dataset {
  return {
    length,
    async sample(index, random) {
      const { key, paths } = images[index % images.length];
      return transform(
        { arrays: {}, meta: { key, gt_path: paths[0], img_path: paths[0] } },
        random,
      );
    },
    async verify() {
      await measureImages(pathsOf(images.slice(0, length)));
    },
  };
}

function pathsOf(images: readonly ImageGroup[]): string[] {
  return images.map(({ paths }) => paths[0]);
}
