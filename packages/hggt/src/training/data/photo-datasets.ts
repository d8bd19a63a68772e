/** Plain images, each with the kernels by which the model will blur it. */
import { type Component, defineComponent } from '@limpid/core/registry';
import { backendArguments, type Dataset, measureImages } from '@limpid/engine/data';
import { listImageGroups } from '@limpid/fileio/storage';
import { z } from 'zod';

import { type BlurSettings, drawKernels, onePassBlur, twoPassBlur } from './blur-options.js';
import { checkSizes, framingOptions, readFramed } from './framing.js';

const fileOptions = framingOptions.extend({
  datarootGt: z.string().meta({ configKey: ['dataroot_all_gt', 'dataroot_gt'] }),
  metaInfo: z.string().optional(),
  ioBackend: backendArguments,
});

const shared = { kind: 'dataset', scope: 'hggt' } as const;

export const photoDatasets: Component[] = [
  defineComponent({
    ...shared,
    name: 'OneStageDegradation_DF2K_Dataset',
    options: onePassBlur.safeExtend(fileOptions.shape),
    create: openPhotos,
  }),
  defineComponent({
    ...shared,
    name: 'TwoStageDegradation_DF2K_Dataset',
    options: twoPassBlur.safeExtend(fileOptions.shape),
    create: openPhotos,
  }),
  defineComponent({
    ...shared,
    name: 'EnhancementDataset',
    options: onePassBlur
      .safeExtend(fileOptions.shape)
      .refine((given) => given.blurKernelSizeMin < given.blurKernelSizeMax, {
        path: ['blurKernelSizeMax'],
        error: 'must be more than blur_kernel_size_min, as this dataset stops short of it',
      }),
    // Upstream's range leaves out its end here, and not in the other datasets.
    create: (given) => openPhotos({ ...given, blurKernelSizeMax: given.blurKernelSizeMax - 1 }),
  }),
];

async function openPhotos(given: z.output<typeof fileOptions> & BlurSettings): Promise<Dataset> {
  const { datarootGt: root, metaInfo: listFile, ioBackend: backendArgs } = given;
  const images = await listImageGroups([{ root }], { listFile, recursive: true, backendArgs });

  return {
    length: images.length,
    name: given.name,

    async sample(index, random) {
      const { key, paths } = images[index];
      const [gt] = await readFramed(paths, given, random, backendArgs);
      return { arrays: { gt, ...drawKernels(given, random) }, meta: { key, gt_path: paths[0] } };
    },

    async verify() {
      const files = images.map(({ paths }) => paths[0]);
      checkSizes(await measureImages(files, backendArgs), given);
    },
  };
}
