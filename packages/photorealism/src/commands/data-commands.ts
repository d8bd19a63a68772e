/** The commands that make, check and score a dataset. */
import {
  Command,
  type JsonFlag,
  Option,
  wholeNumber,
  withJsonFlag,
} from '@limpid/core/command-kit';

import type { ListKind } from '../data/index.js';
import {
  type FeatureFlags,
  type OutputFlags,
  withExample,
  withFeatureFlags,
  withOutputFlags,
  withSeedFlag,
} from './data-flags.js';

export interface SampleFlags extends JsonFlag {
  readonly frames: number;
  readonly width: number;
  readonly height: number;
  readonly seed: number;
  readonly overwrite?: boolean;
}

export interface CheckFlags extends JsonFlag {
  readonly kind?: ListKind;
  readonly cropSize?: number;
  readonly matches?: string;
  readonly weights?: string;
}

export interface SkvdFlags extends JsonFlag, FeatureFlags {
  readonly enhanced?: string;
  readonly patches: number;
  readonly subsetSize: number;
  readonly seed: number;
}

const SAMPLE_SIDE = wholeNumber(16, 4096);

export function sampleCommand(): Command {
  const command = new Command('sample')
    .description('render a small dataset of streets in two looks, with G-buffers and labels')
    .argument('<folder>', 'for the pictures and their lists')
    .option('--frames <count>', 'training frames in each look', wholeNumber(1, 100_000), 48)
    .option('--width <pixels>', 'of a frame', SAMPLE_SIDE, 320)
    .option('--height <pixels>', 'of a frame', SAMPLE_SIDE, 180)
    .option('--overwrite', 'replace outputs that exist');

  return withExample(withJsonFlag(withSeedFlag(command)), 'streets').action(
    async (folder: string, flags: SampleFlags) => {
      await (await import('./data-sample.js')).runSample(folder, flags);
    },
  );
}

export function checkCommand(): Command {
  const kind = new Option(
    '--kind <name>',
    'what the lists are of (default: told by their columns)',
  );
  const command = new Command('check')
    .description('open every file of a dataset, and name each bad line')
    .argument('<lists...>', 'file lists; with --matches, the rendered one and then the real one')
    .addOption(kind.choices(['rendered', 'photos', 'pictures']))
    .option('--crop-size <pixels>', 'name the pictures too small for such crops', wholeNumber(1))
    .option('--matches <csv>', 'matched crops, to check against the lists')
    .option('--weights <npz>', 'their weights');

  const notes = `A line of a list has paths with commas between them:
  rendered frames   picture,robust labels,G-buffers,true labels
  photographs       picture,robust labels`;
  return withExample(
    withJsonFlag(command),
    'streets/rendered.txt streets/photos.txt',
    notes,
  ).action(async (lists: string[], flags: CheckFlags) => {
    await (await import('./data-check.js')).runCheck(lists, flags);
  });
}

export function fakeGBuffersCommand(): Command {
  const command = new Command('fake-gbuffers')
    .description('make stand-ins for G-buffers from the pictures themselves')
    .argument('<list>', 'a file list, of which only the pictures are read');
  withFeatureFlags(withOutputFlags(command, 'folder', 'gets an .npz for each picture'));

  return withExample(command, 'frames.txt -o gbuffers').action(
    async (list: string, flags: OutputFlags & FeatureFlags) => {
      await (await import('./data-fake-gbuffers.js')).runFakeGBuffers(list, flags);
    },
  );
}

export function skvdCommand(): Command {
  const command = new Command('skvd')
    .description('score how far frames are from photographs, on patches of like content')
    .argument('<frames>', 'a file list, of which the pictures and robust labels are read')
    .argument('<photos>', 'another, whose labels use the same ids')
    .option('--enhanced <folder>', "score the pictures here that have the frames' names")
    .option('--patches <count>', 'from each picture', wholeNumber(1, 1000), 1)
    .option(
      '--subset-size <pairs>',
      'the most that are compared at once',
      wholeNumber(2, 1000),
      25,
    );
  withJsonFlag(withFeatureFlags(withSeedFlag(command)));

  const notes =
    "Lower is better. The definition is second-hand, so do not expect the paper's figures.";
  return withExample(command, 'rendered.txt photos.txt --enhanced out', notes).action(
    async (frames: string, photos: string, flags: SkvdFlags) => {
      await (await import('./data-skvd.js')).runSkvd(frames, photos, flags);
    },
  );
}
