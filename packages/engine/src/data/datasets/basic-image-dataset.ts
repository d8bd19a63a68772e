import { componentConfig, defineComponent } from '@limpid/core/registry';
import { didYouMean, LimpidError } from '@limpid/fileio/base';
import { type BackendArgs, type ImageGroup, listImageGroups } from '@limpid/fileio/storage';
import { z } from 'zod';

import type { Dataset } from '../dataset.js';
import { buildPipeline } from '../transforms/pipeline.js';
import {
  backendArguments,
  filenameTemplate,
  indexSelection,
  selectIndices,
  underRoot,
} from './file-options.js';
import { checkScale, measureImages, usualScale } from './image-sizes.js';

const options = z.strictObject({
  dataRoot: z.string().default(''),
  dataPrefix: z.record(z.string(), z.string()).default({ img: '' }),
  annFile: z.string().default(''),
  filenameTmpl: z.record(z.string(), filenameTemplate).default({}),
  searchKey: z.string().optional(),
  imgSuffix: z.union([z.string().transform((suffix) => [suffix]), z.array(z.string())]).optional(),
  recursive: z.boolean().default(false),
  backendArgs: backendArguments,
  indices: indexSelection,
  metainfo: z.record(z.string(), z.unknown()).default({}),
  // Upstream, a training set replaces a sample that fails. Here a failure is an error in both modes.
  testMode: z.boolean().optional(),
  pipeline: z.array(componentConfig).default([]),
});

type Options = z.output<typeof options>;

/** Folders of images with equal names. A sample starts as their paths, for its pipeline to load. */
export const basicImageDataset = defineComponent({
  kind: 'dataset',
  scope: 'mmagic',
  name: 'BasicImageDataset',
  options,

  async create(given, context): Promise<Dataset> {
    const { dataRoot, dataPrefix, annFile, filenameTmpl, backendArgs, metainfo } = given;
    const pipeline = buildPipeline(given.pipeline, context);
    const keys = searchedKeyFirst(given);

    const folders = keys.map((key) => ({
      root: underRoot(dataRoot, dataPrefix[key]),
      template: filenameTmpl[key],
    }));
    const found = await listImageGroups(folders, {
      listFile: annFile && underRoot(dataRoot, annFile),
      recursive: given.recursive,
      suffixes: given.imgSuffix,
      backendArgs,
    });
    const groups = selectIndices(found, given.indices);

    return {
      length: groups.length,
      name: typeof metainfo.dataset_type === 'string' ? metainfo.dataset_type : undefined,
      verify: () => verifyScale(groups, keys, backendArgs),

      async sample(index, random) {
        const { key, paths } = groups[index];
        const files = Object.fromEntries(keys.map((name, at) => [`${name}_path`, paths[at]]));
        return pipeline({ arrays: {}, meta: { ...metainfo, key, ...files } }, random);
      },
    };
  },
});

function searchedKeyFirst({ dataPrefix, filenameTmpl, searchKey }: Options): string[] {
  const keys = Object.keys(dataPrefix);
  const first = searchKey ?? keys[0] ?? 'img';

  const unknown = [first, ...Object.keys(filenameTmpl)].find((key) => !keys.includes(key));
  if (unknown !== undefined) {
    throw new LimpidError(
      `data_prefix has no folder for "${unknown}".${didYouMean(unknown, keys)}`,
    );
  }
  return [first, ...keys.filter((key) => key !== first)];
}

/** Only the pipeline knows the intended scale, so pairs are held to the one that most of them have. */
async function verifyScale(
  groups: readonly ImageGroup[],
  keys: readonly string[],
  backendArgs: BackendArgs | undefined,
): Promise<void> {
  if (!keys.includes('img') || !keys.includes('gt')) {
    return;
  }

  const pathsOf = (key: string): string[] => groups.map(({ paths }) => paths[keys.indexOf(key)]);
  const inputs = await measureImages(pathsOf('img'), backendArgs);
  const targets = await measureImages(pathsOf('gt'), backendArgs);
  checkScale(inputs, targets, usualScale(inputs, targets));
}
