// A layout says which files each pair has. It starts from every file that it finds, of any kind, so
// that a pair with a file missing is named and never shifts the others out of step.
import { type Component, componentConfig, defineComponent } from '@limpid/core/registry';
import { backendArguments, type Dataset } from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { exists } from '@limpid/fileio/storage';
import { z } from 'zod';

import { buildFlowPipeline } from '../transforms/pipeline.js';
import { FileTree } from './file-tree.js';

/** Paths from the dataset's root, under the names that the loading transforms look for. */
type PairFiles = Readonly<
  Record<'img1_path' | 'img2_path' | 'flow_path', string> &
    Partial<Record<'flow_bw_path' | 'occ_path' | 'occ_bw_path', string>>
>;

export interface Pair {
  readonly key: string;
  readonly files: PairFiles;
}

const sharedOptions = z.strictObject({
  dataRoot: z.string(),
  pipeline: z
    .array(componentConfig)
    .default([{ type: 'LoadImageFromFile' }, { type: 'LoadAnnotations' }]),
  testMode: z.boolean().default(false),
  name: z.string().optional(),
  backendArgs: backendArguments,
});

type Options<Shape extends z.ZodRawShape> = z.output<typeof sharedOptions> &
  z.output<z.ZodObject<Shape>>;

interface Layout<Shape extends z.ZodRawShape> {
  readonly name: string;
  readonly options: Shape;
  /** Tells apart the parts that are scored separately, such as Sintel's passes. */
  readonly variant?: (options: Options<Shape>) => string;
  /** Whether pairs with a file missing are left out with a note, and are not an error. */
  readonly hasGaps?: boolean;
  /** A file that the dataset would have, for the error when there is none. */
  example(options: Options<Shape>): string;
  findPairs(tree: FileTree, options: Options<Shape>): Promise<Pair[]>;
}

export function defineLayout<Shape extends z.ZodRawShape>(layout: Layout<Shape>): Component {
  return defineComponent({
    kind: 'dataset',
    scope: 'mmflow',
    name: layout.name,
    options: sharedOptions.extend(layout.options) as z.ZodType as z.ZodType<Options<Shape>>,

    async create(options, context): Promise<Dataset> {
      const pipeline = buildFlowPipeline(options.pipeline, context);
      const tree = new FileTree(options.dataRoot, options.backendArgs);
      const { pairs, notes } = await completePairs(layout, tree, options);

      return {
        length: pairs.length,
        name: options.name ?? [layout.name, layout.variant?.(options) ?? []].flat().join(' '),
        notes,
        async sample(index, random) {
          const { key, files } = pairs[index];
          const uris = Object.entries(files).map(
            ([role, path]) => [role, tree.uriOf(path)] as const,
          );
          return pipeline({ arrays: {}, meta: { key, ...Object.fromEntries(uris) } }, random);
        },
      };
    },
  });
}

async function completePairs<Shape extends z.ZodRawShape>(
  layout: Layout<Shape>,
  tree: FileTree,
  options: Options<Shape>,
): Promise<{ pairs: Pair[]; notes: string[] }> {
  if (!(await exists(tree.root, tree.backendArgs))) {
    throw new LimpidError(`there is no folder ${tree.root}. Point data_root at ${layout.name}.`);
  }
  const found = withoutAbsentOcclusions(await layout.findPairs(tree, options), tree);
  if (found.length === 0) {
    throw new LimpidError(
      `${tree.root} has no ${options.testMode ? 'test' : 'training'} pair of ${layout.name}, whose files are named like ${layout.example(options)}`,
    );
  }

  const missingFrom = ({ files }: Pair): string[] =>
    Object.values(files).filter((path) => !tree.has(path));
  const pairs = found.filter((pair) => missingFrom(pair).length === 0);
  if (pairs.length === found.length) {
    return { pairs, notes: [] };
  }

  const missing = listSome([...new Set(found.flatMap(missingFrom))]);
  const fault = `${found.length - pairs.length} of ${found.length} pairs of ${layout.name}`;
  if (!layout.hasGaps || pairs.length === 0) {
    throw new LimpidError(`in ${fault} a file is missing from ${tree.root}: ${missing}`);
  }
  return { pairs, notes: [`Left out ${fault}, as ${tree.root} lacks ${missing}`] };
}

/** Occlusions are a download of their own, so a dataset may have none at all. */
function withoutAbsentOcclusions(pairs: Pair[], tree: FileTree): Pair[] {
  if (pairs.some(({ files }) => files.occ_path !== undefined && tree.has(files.occ_path))) {
    return pairs;
  }
  return pairs.map(({ key, files: { occ_path: _forward, occ_bw_path: _backward, ...files } }) => ({
    key,
    files,
  }));
}
