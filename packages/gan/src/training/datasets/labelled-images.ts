/** Images with a class each, which a sample carries as `gt_label`. */
import { componentConfig, defineComponent } from '@limpid/core/registry';
import { buildPipeline, type Dataset, measureImages, underRoot } from '@limpid/engine/data';
import { didYouMean, LimpidError, listSome } from '@limpid/fileio/base';
import { listFromFile, load } from '@limpid/fileio/serialization';
import { joinUri, listImages } from '@limpid/fileio/storage';
import { z } from 'zod';

const options = z.strictObject({
  dataRoot: z.string().default(''),
  dataPrefix: z.string().default(''),
  /** Lines of a file's name and its label, or JSON that maps one to the other. */
  annFile: z.string().default(''),
  /** The names of the classes in the order of their labels, or a file that lists them. */
  classes: z.union([z.string(), z.array(z.string())]).optional(),
  extensions: z.array(z.string()).optional(),
  // Upstream, a training set replaces a sample that fails. Here a failure is an error in both modes.
  testMode: z.boolean().optional(),
  pipeline: z.array(componentConfig),
});

type Labelled = readonly [name: string, label: number];

/** Without an `ann_file`, each folder is a class, numbered in the order of their names. */
export const labelledImageDataset = defineComponent({
  kind: 'dataset',
  scope: 'mmagic',
  name: 'BasicConditionalDataset',
  aliases: ['ImageNet'],
  options,

  async create(given, context): Promise<Dataset> {
    const { dataRoot, annFile, extensions } = given;
    const pipeline = buildPipeline(given.pipeline, context);
    const root = underRoot(dataRoot, given.dataPrefix);
    const classes =
      typeof given.classes === 'string' ? await listFromFile(given.classes) : given.classes;

    const { images, notes } = annFile
      ? { images: await readLabels(underRoot(dataRoot, annFile), classes), notes: [] }
      : await labelByFolder(root, classes, extensions);
    return {
      length: images.length,
      notes,
      async sample(index, random) {
        const [name, label] = images[index];
        const path = joinUri(root, name);
        const key = name.replace(/\.[^./]*$/, '');
        const meta = { key, gt_path: path, img_path: path, gt_label: label };
        return pipeline({ arrays: {}, meta }, random);
      },
      async verify() {
        await measureImages(images.map(([name]) => joinUri(root, name)));
      },
    };
  },
});

async function labelByFolder(
  root: string,
  listed: readonly string[] | undefined,
  extensions: readonly string[] | undefined,
): Promise<{ images: Labelled[]; notes: string[] }> {
  const names = (await listImages(root, { recursive: true })).filter(
    (name) => extensions?.some((end) => name.toLowerCase().endsWith(end.toLowerCase())) ?? true,
  );
  const loose = names.filter((name) => !name.includes('/'));
  if (names.length === 0 || loose.length > 0) {
    const fault = loose.length > 0 ? `images of no class: ${listSome(loose)}` : 'no images';
    throw new LimpidError(`${root} has ${fault}. Give each class a folder, or name an ann_file.`);
  }

  // By code point, as MMagic numbers them, so that its weights keep their classes.
  const folderOf = (name: string): string => name.split('/', 1)[0];
  const folders = [...new Set(names.map(folderOf))].sort();
  if (listed && listed.length !== folders.length) {
    throw new LimpidError(
      `classes has ${listed.length} names, but ${root} has ${folders.length} folders of images.`,
    );
  }
  const labels = new Map(folders.map((folder, label) => [folder, label]));
  return {
    images: names.map((name) => [name, labels.get(folderOf(name))!]),
    notes: [`the classes are ${listSome(folders.map((folder, label) => `${label}: ${folder}`))}.`],
  };
}

async function readLabels(file: string, classes: readonly string[] = []): Promise<Labelled[]> {
  const entries = file.toLowerCase().endsWith('.json')
    ? Object.entries(Object(await load(file)) as Record<string, unknown>)
    : (await listFromFile(file)).map((line) => {
        const [, name = line, label] = /^(.*\S)\s+(\S+)$/.exec(line) ?? [];
        return [name, label] as const;
      });
  if (entries.length === 0) {
    throw new LimpidError(`${file} lists no images.`);
  }

  return entries.map(([name, given]) => {
    const text = typeof given === 'string' || typeof given === 'number' ? String(given) : '';
    const label = /^\d{1,9}$/.test(text) ? Number(text) : classes.indexOf(text);
    if (label < 0) {
      const found = text ? `"${text}"` : 'none';
      throw new LimpidError(
        `${file}: the label of ${name} must be a whole number or one of classes, but is ${found}.${didYouMean(text, classes)}`,
      );
    }
    return [name.replaceAll('\\', '/'), label];
  });
}
