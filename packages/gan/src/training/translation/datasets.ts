/** The folder layouts of the Pix2Pix and CycleGAN datasets. */
import { type Component, componentConfig, defineComponent, unused } from '@limpid/core/registry';
import { buildPipeline, type Dataset, describeSize, measureImages } from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { joinUri, listImageGroups } from '@limpid/fileio/storage';
import { z } from 'zod';

const shared = {
  dataRoot: z.string(),
  pipeline: z.array(componentConfig),
  /** Reads the test folders in place of the training ones. */
  testMode: z.boolean().default(false),
  // A root's scheme picks its storage.
  ioBackend: unused,
};

interface Listed {
  readonly key: string;
  readonly path: string;
}

/** `train` and `test` hold files of two images side by side, for `LoadPairedImageFromFile`. */
const paired = defineComponent({
  kind: 'dataset',
  scope: 'mmagic',
  name: 'PairedImageDataset',
  options: z.strictObject({ ...shared, testDir: z.string().default('test') }),

  async create({ dataRoot, pipeline: steps, testMode, testDir }, context): Promise<Dataset> {
    const pipeline = buildPipeline(steps, context);
    const pairs = await imagesIn(dataRoot, testMode ? testDir : 'train');
    return {
      length: pairs.length,
      async sample(index, random) {
        const { key, path } = pairs[index];
        return pipeline({ arrays: {}, meta: { key, pair_path: path, img_path: path } }, random);
      },
      async verify() {
        const sizes = await measureImages(pairs.map(({ path }) => path));
        const odd = sizes.filter(({ width }) => width % 2 !== 0).map(describeSize);
        if (odd.length > 0) {
          throw new LimpidError(
            `two images side by side have an even width, and these do not: ${listSome(odd)}`,
          );
        }
      },
    };
  },
});

/** `trainA` and `trainB`, or `testA` and `testB`. In training, each image of A meets a random one of B. */
const unpaired = defineComponent({
  kind: 'dataset',
  scope: 'mmagic',
  name: 'UnpairedImageDataset',
  options: z
    .strictObject({ ...shared, domainA: z.string().default('A'), domainB: z.string().default('B') })
    .refine(({ domainA, domainB }) => domainA !== domainB, 'domain_a and domain_b must differ'),

  async create(
    { dataRoot, pipeline: steps, testMode, domainA, domainB },
    context,
  ): Promise<Dataset> {
    const pipeline = buildPipeline(steps, context);
    const phase = testMode ? 'test' : 'train';
    const [ofA, ofB] = [
      await imagesIn(dataRoot, `${phase}A`),
      await imagesIn(dataRoot, `${phase}B`),
    ];
    return {
      length: Math.max(ofA.length, ofB.length),
      async sample(index, random) {
        const a = ofA[index % ofA.length];
        const b = testMode ? ofB[index % ofB.length] : random.choice(ofB);
        const files = { [`img_${domainA}_path`]: a.path, [`img_${domainB}_path`]: b.path };
        // The names of the longer folder are the ones that do not repeat.
        const { key } = testMode && ofB.length > ofA.length ? b : a;
        return pipeline({ arrays: {}, meta: { key, ...files } }, random);
      },
      async verify() {
        await measureImages([...ofA, ...ofB].map(({ path }) => path));
      },
    };
  },
});

export const translationDatasets: readonly Component[] = [paired, unpaired];

async function imagesIn(root: string, folder: string): Promise<Listed[]> {
  const groups = await listImageGroups([{ root: joinUri(root, folder) }], { recursive: true });
  return groups.map(({ key, paths }) => ({ key, path: paths[0] }));
}
