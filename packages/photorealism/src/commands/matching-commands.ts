/** The commands that pair crops of rendered frames with crops of photographs. */
import {
  type BackendFlags,
  Command,
  Option,
  positiveNumber,
  wholeNumber,
  withBackendFlags,
} from '@limpid/core/command-kit';

import type { CropOptions, SearchOptions } from '../matching/index.js';
import {
  type FeatureFlags,
  type FilterFlags,
  type OutputFlags,
  type PrepareFlags,
  withCropFlags,
  withExample,
  withFeatureFlags,
  withFilterFlags,
  withOutputFlags,
  withSearchFlags,
  withSeedFlag,
} from './data-flags.js';

export interface SheetFlags extends OutputFlags {
  readonly thresholds: readonly number[];
  readonly pairs: number;
  readonly seed: number;
}

/** Upstream's default, and the number that its authors advise. */
const [DEFAULT_K, ADVISED_K] = [5, 10];
const THRESHOLDS = [0.1, 0.2, 0.5, 0.6, 0.7, 1, 1.2, 1.5, 2];

export function prepareCommand(): Command {
  const command = new Command('prepare')
    .description('run the matching steps, skipping those that are up to date')
    .argument('<rendered>', 'the file list of the rendered frames')
    .argument('<photos>', 'the file list of the photographs');
  withOutputFlags(command, 'folder', 'for the files of every step', 'redo every step');
  withFeatureFlags(withFilterFlags(withSearchFlags(withCropFlags(command), ADVISED_K)));

  const example =
    'streets/rendered.txt streets/photos.txt -o streets/matching --features filter-bank --crop-size 64';
  return withExample(command, example).action(
    async (rendered: string, photos: string, flags: PrepareFlags) => {
      await (await import('./matching-prepare.js')).runPrepare(rendered, photos, flags);
    },
  );
}

export function collectCropsCommand(): Command {
  const command = new Command('collect-crops')
    .description('cut random crops from pictures, and describe each by its features')
    .argument('<list>', 'a file list, of which only the pictures are read');
  withFeatureFlags(withCropFlags(withOutputFlags(command, 'name', 'writes NAME.csv and NAME.npz')));

  return withExample(command, 'rendered.txt -o crop_source').action(
    async (list: string, flags: OutputFlags & FeatureFlags & CropOptions) => {
      await (await import('./matching-steps.js')).runCollectCrops(list, flags);
    },
  );
}

export function findKnnCommand(): Command {
  const command = new Command('find-knn')
    .description("find each source crop's nearest target crops")
    .argument('<source>', 'the .npz of the source crops')
    .argument('<target>', 'the .npz of the target crops');
  withBackendFlags(
    withSearchFlags(withOutputFlags(command, 'npz', 'for the neighbours'), DEFAULT_K),
  );

  return withExample(command, 'crop_source.npz crop_target.npz -o knn.npz -k 10').action(
    async (source: string, target: string, flags: OutputFlags & BackendFlags & SearchOptions) => {
      await (await import('./matching-steps.js')).runFindKnn(source, target, flags);
    },
  );
}

export function filterCommand(): Command {
  const command = onCandidates('filter').description(
    'keep the pairs of crops that are near enough',
  );
  withFilterFlags(withOutputFlags(command, 'csv', 'for the matched crops'));

  return withExample(
    command,
    'knn.npz crop_source.csv crop_target.csv -o matched_crops.csv',
  ).action(
    async (knn: string, source: string, target: string, flags: OutputFlags & FilterFlags) => {
      await (await import('./matching-steps.js')).runFilter([knn, source, target], flags);
    },
  );
}

export function sampleMatchesCommand(): Command {
  const thresholds = new Option('--thresholds <list>', 'the distances at which sheets end')
    .argParser((text) => [...new Set(text.split(',').map(positiveNumber))].sort((a, b) => a - b))
    .default(THRESHOLDS, THRESHOLDS.join());
  const command = onCandidates('sample-matches')
    .description('draw a contact sheet of pairs for each distance, to choose a limit by eye')
    .addOption(thresholds)
    .option('--pairs <count>', 'on each sheet', wholeNumber(1, 500), 25);
  withSeedFlag(withOutputFlags(command, 'folder', 'for the sheets'));

  return withExample(command, 'knn.npz crop_source.csv crop_target.csv -o sheets').action(
    async (knn: string, source: string, target: string, flags: SheetFlags) => {
      await (await import('./matching-sheets.js')).runSampleMatches([knn, source, target], flags);
    },
  );
}

export function computeWeightsCommand(): Command {
  const command = new Command('compute-weights')
    .description('weigh the matches so that training visits every part of the frame equally')
    .argument('<matches>', 'the .csv of the matched crops');
  withOutputFlags(command, 'npz', 'for the weights');

  return withExample(command, 'matched_crops.csv -o crop_weights.npz').action(
    async (matches: string, flags: OutputFlags) => {
      await (await import('./matching-steps.js')).runComputeWeights(matches, flags);
    },
  );
}

function onCandidates(name: string): Command {
  return new Command(name)
    .argument('<knn>', 'the .npz of the neighbours')
    .argument('<source>', 'the .csv of the source crops')
    .argument('<target>', 'the .csv of the target crops');
}
