import {
  Command,
  type CommandFactory,
  InvalidArgumentError,
  wholeNumber,
  withBackendFlags,
  withJsonFlag,
} from '@limpid/core/command-kit';

import { METRICS } from '../steps/metric-names.js';
import type * as Run from './run-steps.js';

const OVERVIEW = `
Example, from photos to a scored model:
  limpid hggt enhance photos -o EnhancedGT
  limpid hggt select-patches EnhancedGT -o PatchSelection
  limpid hggt regroup PatchSelection -o Groups
  limpid annotate Groups
  limpid hggt collect Groups -o datasets/HGGT/Train
  limpid train configs/hggt/rrdbgan-positive-negative.yaml
  limpid hggt degrade Test -o inputs
  limpid upscale inputs -o results --model work_dirs/hggt-rrdbgan-positive-negative/latest.safetensors
  limpid hggt evaluate results Test`;

const load = (): Promise<typeof Run> => import('./run-steps.js');

export const hggtCommand: CommandFactory = () =>
  new Command('hggt')
    .description('make and use human-guided ground truth for super-resolution')
    .addCommand(enhanceCommand())
    .addCommand(selectPatchesCommand())
    .addCommand(regroupCommand())
    .addCommand(collectCommand())
    .addCommand(degradeCommand())
    .addCommand(evaluateCommand())
    .addHelpText('after', OVERVIEW);

function step(name: string, description: string, example: string): Command {
  return withJsonFlag(new Command(name))
    .description(description)
    .addHelpText('after', `\nExample:\n  limpid hggt ${name} ${example}`);
}

function writingStep(name: string, description: string, example: string): Command {
  return step(name, description, example)
    .requiredOption('-o, --output <folder>', 'where the results go')
    .option('--overwrite', 'replace what an earlier run wrote there');
}

function withSeed(command: Command): Command {
  return command.option('--seed <number>', 'fixes what is random (default: 0)', wholeNumber(0));
}

function enhanceCommand(): Command {
  const example =
    'photos -o EnhancedGT -m RCAN_01.pth -m RCAN_02.pth -m ELAN_03.pth -m ELAN_04.pth';
  return withBackendFlags(
    writingStep('enhance', 'make four enhanced versions of each photo', example),
  )
    .argument('<photos...>', 'image files, folders or quoted globs')
    .option(
      '-m, --model <name|file>',
      'any model that "limpid upscale" runs, once for each version (default: the released four)',
      (model, earlier: string[] = []) => [...earlier, model],
    )
    .option('--versions <list>', 'which to make, such as 01,03 (default: all)', parseList)
    .option(
      '--tile <pixels>',
      'the side of a tile, or 0 for none (default: automatic)',
      wholeNumber(0),
    )
    .action(async (photos: string[], flags: Run.EnhanceFlags) =>
      (await load()).runEnhance(photos, flags),
    );
}

function selectPatchesCommand(): Command {
  const example = 'EnhancedGT -o PatchSelection --size 256 --stride 144';
  return withSeed(
    writingStep('select-patches', 'cut the patches that are worth labelling', example),
  )
    .argument('<enhanced>', 'a folder that holds original, 01, 02, 03 and 04')
    .option('--size <pixels>', 'the side of a patch (default: 512)', wholeNumber(2))
    .option('--stride <pixels>', 'the spacing of the grid (default: 288)', wholeNumber(1))
    .option('--min-std <levels>', 'the least standard deviation of grey (default: 30)', parseLevel)
    .option(
      '--min-laplacian <number>',
      'the least variance of its Laplacian (default: 30)',
      parseLevel,
    )
    .option(
      '--min-change <levels>',
      'the least mean difference from the original, in the most changed version (default: 0.5)',
      parseLevel,
    )
    .action(async (enhanced: string, flags: Run.SelectFlags) =>
      (await load()).runSelectPatches(enhanced, flags),
    );
}

function regroupCommand(): Command {
  const example = 'PatchSelection -o Groups --group-size 500';
  return withSeed(writingStep('regroup', 'shuffle the patches into groups for labelling', example))
    .argument('<patches>', 'the folder that select-patches wrote')
    .option('--group-size <sets>', 'how many in a group (default: 1000)', wholeNumber(1))
    .action(async (patches: string, flags: Run.RegroupFlags) =>
      (await load()).runRegroup(patches, flags),
    );
}

function collectCommand(): Command {
  const description = 'gather sets with three votes into a training set, and measure agreement';
  return writingStep('collect', description, 'Groups -o Train')
    .argument('<groups...>', 'labelled folders, or several copies of them')
    .option('--people <names>', "count only these people's labels, such as A,B,D", parseList)
    .option(
      '--min-positive <count>',
      'leave out sets with fewer positive versions (default: 0)',
      wholeNumber(0, 4),
    )
    .action(async (groups: string[], flags: Run.CollectFlags) =>
      (await load()).runCollect(groups, flags),
    );
}

function degradeCommand(): Command {
  const description = "make test inputs from the originals, with the recipes' degradation";
  return withBackendFlags(withSeed(writingStep('degrade', description, 'Test -o inputs')))
    .argument('<sets>', 'a folder of sets, such as the one that collect wrote')
    .option('--scale <factor>', 'how many times smaller (default: 4)', wholeNumber(1))
    .action(async (sets: string, flags: Run.DegradeFlags) =>
      (await load()).runDegrade(sets, flags),
    );
}

function evaluateCommand(): Command {
  const example = 'results Test-100 --metrics psnr,ssim,lpips,dists';
  return withBackendFlags(step('evaluate', 'score results against the positive versions', example))
    .argument('<results>', 'a folder of images named after their sets')
    .argument('<sets>', 'a folder of labelled sets, such as the one that collect wrote')
    .option('-m, --metrics <names>', `any of ${METRICS.join(',')} (default: psnr,ssim)`, parseList)
    .option('-y, --y-channel', 'score the Y of YCbCr, not RGB, in psnr and ssim')
    .option(
      '--crop-border <pixels>',
      'leave out this much of each edge (default: 4)',
      wholeNumber(0),
    )
    .option('--labels <folder>', 'the folder of A, B and C, where it is not beside the images')
    .option('--suffix <text>', "score only results whose names add this to their sets'")
    .option('--alexnet <file>', "torchvision's weights for lpips (default: downloaded)")
    .option('--vgg16 <file>', "torchvision's weights for dists (default: downloaded)")
    .action(async (results: string, sets: string, flags: Run.EvaluateFlags) =>
      (await load()).runEvaluate(results, sets, flags),
    );
}

/** The flag may be given several times. */
function parseList(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(',').map((item) => item.trim())];
}

function parseLevel(text: string): number {
  const value = text.trim() === '' ? NaN : Number(text);
  if (!Number.isFinite(value) || value < 0) {
    throw new InvalidArgumentError('Expected a number of at least 0.');
  }
  return value;
}
