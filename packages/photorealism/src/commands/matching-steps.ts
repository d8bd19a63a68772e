/** The four matching steps, from files to files. `prepare` chains them, and each is a command too. */
import { type BackendFlags, printNotice, printResult } from '@limpid/core/command-kit';
import { useBackend } from '@limpid/ops';

import {
  computeCropWeights,
  readCropFeatures,
  readMatches,
  writeCropFeatures,
  writeCrops,
  writeCropWeights,
  writeMatches,
  writeNeighbours,
} from '../data/index.js';
import { refuseExisting } from '../data/outputs.js';
import {
  collectCrops,
  type CropOptions,
  filterMatches,
  findNeighbours,
  loadCropEncoder,
  readCandidates,
  type SearchOptions,
} from '../matching/index.js';
import type { FeatureFlags, FilterFlags, OutputFlags } from './data-flags.js';
import {
  counted,
  readPicturePaths,
  throwFailures,
  withNetwork,
  withProgress,
} from './data-session.js';

export interface StepReport {
  readonly text: string;
  /** For `--json`. */
  readonly figures: object;
  readonly failures?: readonly string[];
}

export type CandidateFiles = readonly [knn: string, sourceCrops: string, targetCrops: string];

export async function collectStep(
  pictures: readonly string[],
  [table, arrays]: readonly string[],
  flags: FeatureFlags & CropOptions,
): Promise<StepReport> {
  const { crops, features, failures } = await withNetwork(loadCropEncoder, flags, (encoder) =>
    withProgress('Collecting crops', (work) =>
      collectCrops(pictures, encoder, { ...flags, ...work }),
    ),
  );
  await writeCropFeatures(arrays, features);
  await writeCrops(table, crops);

  const used = pictures.length - failures.length;
  const text = `${counted(crops.length, 'crop')} of ${counted(used, 'picture')}, through ${flags.features}`;
  return { text, figures: { crops: crops.length, pictures: used }, failures };
}

export async function searchStep(
  source: string,
  target: string,
  output: string,
  { backend, threads, k, method }: BackendFlags & SearchOptions,
): Promise<StepReport> {
  await useBackend(backend, { threads });
  const sets = [await readCropFeatures(source), await readCropFeatures(target)];
  const found = await withProgress('Searching', (work) =>
    findNeighbours(sets[0], sets[1], { k, method, ...work }),
  );
  await writeNeighbours(output, found);

  if (method === 'approximate' && found.method === 'exact') {
    printNotice('The approximate search missed too many neighbours, so the exact one ran.');
  }
  const crops = found.indices.length / k;
  const how =
    found.method === 'exact' ? 'exact' : `approximate, with a recall of ${found.recall.toFixed(3)}`;
  const text = `${counted(k, 'neighbour')} for ${counted(crops, 'crop')}, ${how}`;
  return { text, figures: { crops, k, method: found.method, recall: found.recall } };
}

export async function filterStep(
  files: CandidateFiles,
  output: string,
  maxDistance: number,
): Promise<StepReport> {
  const candidates = await readCandidates(...files);
  const matches = filterMatches(candidates, maxDistance);
  await writeMatches(output, matches);

  const pairs = candidates.neighbours.indices.length;
  const text = `${matches.length} of ${counted(pairs, 'pair')} nearer than ${maxDistance}`;
  return { text, figures: { matches: matches.length, pairs } };
}

export async function weighStep(matches: string, output: string): Promise<StepReport> {
  const weights = computeCropWeights((await readMatches(matches)).map(({ source }) => source));
  await writeCropWeights(output, weights);

  const [least, most] = [Math.min, Math.max].map((pick) => weights.reduce((a, b) => pick(a, b)));
  const text = `${counted(weights.length, 'weight')} from ${least.toFixed(2)} to ${most.toFixed(2)}`;
  return { text, figures: { weights: weights.length, least, most } };
}

export function runCollectCrops(
  list: string,
  flags: OutputFlags & FeatureFlags & CropOptions,
): Promise<void> {
  const name = flags.output.replace(/\.(csv|npz)$/i, '').replace(/[\\/]$/, '$&crops');
  const outputs = [`${name}.csv`, `${name}.npz`];
  return runAlone(outputs, flags, async () =>
    collectStep(await readPicturePaths(list), outputs, flags),
  );
}

export function runFindKnn(
  source: string,
  target: string,
  flags: OutputFlags & BackendFlags & SearchOptions,
): Promise<void> {
  return runAlone([flags.output], flags, () => searchStep(source, target, flags.output, flags));
}

export function runFilter(files: CandidateFiles, flags: OutputFlags & FilterFlags): Promise<void> {
  return runAlone([flags.output], flags, () => filterStep(files, flags.output, flags.maxDistance));
}

export function runComputeWeights(matches: string, flags: OutputFlags): Promise<void> {
  return runAlone([flags.output], flags, () => weighStep(matches, flags.output));
}

async function runAlone(
  outputs: readonly string[],
  flags: OutputFlags,
  step: () => Promise<StepReport>,
): Promise<void> {
  await refuseExisting(outputs, flags.overwrite);
  const { text, figures, failures = [] } = await step();
  printResult(flags, { outputs, ...figures, failures }, `${outputs.join(', ')}: ${text}`);
  throwFailures(failures);
}
