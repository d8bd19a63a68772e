import type { PixelArray } from '@limpid/core/contracts';
import { componentConfig, defineComponent, unused } from '@limpid/core/registry';
import { buildPipeline, type Dataset, underRoot } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import { load } from '@limpid/fileio/serialization';
import { exists, joinUri } from '@limpid/fileio/storage';
import { z } from 'zod';

const ARCHIVE = 'https://www.cs.toronto.edu/~kriz/cifar-10-python.tar.gz';
const FOLDER = 'cifar-10-batches-py';
const TRAINING_FILES = [1, 2, 3, 4, 5].map((number) => `data_batch_${number}`);
const SIDE = 32;
const PLANE = SIDE * SIDE;
const COLOURS = 3;

/** Each row is an image: its red plane, then its green and its blue. */
const batchFile = z
  .object({
    data: z.object({
      shape: z.tuple([z.int(), z.literal(COLOURS * PLANE)]),
      data: z.instanceof(Uint8Array),
    }),
    labels: z.array(z.int().nonnegative()),
  })
  .refine(({ data, labels }) => data.shape[0] === labels.length);

/** CIFAR-10 (Krizhevsky, 2009), in the pickles of its Python version. Nothing in them is executed. */
export const cifar10 = defineComponent({
  kind: 'dataset',
  scope: 'mmagic',
  name: 'CIFAR10',
  options: z.strictObject({
    dataRoot: z.string().default(''),
    dataPrefix: z.string().default(''),
    testMode: z.boolean().default(false),
    download: unused,
    pipeline: z.array(componentConfig).default([]),
  }),

  async create({ dataRoot, dataPrefix, testMode, pipeline: steps }, context): Promise<Dataset> {
    const pipeline = buildPipeline(steps, context);
    const root = underRoot(dataRoot, dataPrefix);
    const images: { planes: Uint8Array; label: number }[] = [];

    for (const name of testMode ? ['test_batch'] : TRAINING_FILES) {
      const { data, labels } = await readBatch(root, name);
      for (const [row, label] of labels.entries()) {
        const start = row * COLOURS * PLANE;
        images.push({ planes: data.data.subarray(start, start + COLOURS * PLANE), label });
      }
    }

    return {
      length: images.length,
      name: 'CIFAR10',
      async sample(index, random) {
        const { planes, label } = images[index];
        const meta = { key: String(index), gt_label: label };
        return pipeline({ arrays: { gt: interleaved(planes) }, meta }, random);
      },
    };
  },
});

async function readBatch(root: string, name: string): Promise<z.output<typeof batchFile>> {
  const path = joinUri(joinUri(root, FOLDER), name);
  const remedy = `Download ${ARCHIVE} and unpack it in ${root}.`;
  if (!(await exists(path))) {
    throw new LimpidError(`${path} is missing. ${remedy}`);
  }
  const { data: batch } = batchFile.safeParse(await load(path, { format: 'pickle' }));
  if (!batch) {
    throw new LimpidError(`${path} is not a batch of CIFAR-10. ${remedy}`);
  }
  return batch;
}

function interleaved(planes: Uint8Array): PixelArray {
  const data = new Uint8Array(planes.length);
  for (let index = 0; index < data.length; index++) {
    data[index] = planes[(index % COLOURS) * PLANE + Math.floor(index / COLOURS)];
  }
  return { shape: [SIDE, SIDE, COLOURS], data };
}
