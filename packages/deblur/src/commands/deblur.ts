import {
  Command,
  type CommandFactory,
  type ImageTaskFlags,
  Option,
  positiveNumber,
  wholeNumber,
  withImageTaskFlags,
} from '@limpid/core/command-kit';

import { type DeblurMethod, METHODS } from '../methods.js';

export interface DeblurFlags extends ImageTaskFlags {
  readonly method?: DeblurMethod;
  readonly tile?: number;
  readonly wrap?: boolean;
  readonly selfEnsemble?: boolean;
  readonly options?: string;
  readonly warmUpCode?: string;
  readonly steps?: number;
  readonly timeLimit?: number;
  readonly seed?: number;
  readonly preview?: string;
  readonly previewInterval?: number;
  readonly prior?: 'deep' | 'sparse';
  readonly loss?: 'perceptual' | 'pixel';
  readonly vgg19?: string;
  readonly generator?: string;
  readonly mapping?: string;
}

const EXAMPLES = `
Examples:
  limpid deblur shaken.jpg -o sharp.jpg
  limpid deblur shaken.jpg -o sharp.jpg --method kernel-space --time-limit 60 --preview now.png
  limpid deblur face.png -o sharp.png --generator mmagic-stylegan2-ffhq-256

Ctrl-C ends an optimisation, and saves its best result so far.`;

export const deblurCommand: CommandFactory = ({ tasks }) =>
  withImageTaskFlags(
    new Command('deblur')
      .description('remove camera shake and motion blur from images')
      .argument('<inputs...>', 'image files, folders or quoted globs')
      .option(
        '-o, --output <path>',
        'a file or a folder (default: beside the input, as photo-deblurred.jpg)',
      )
      .addOption(
        new Option(
          '--method <name>',
          'one pass of a network (the default), or an optimisation',
        ).choices(METHODS),
      )
      .option(
        '--tile <pixels>',
        'the side of a tile, or 0 for none (default: automatic)',
        wholeNumber(0),
      )
      .option('--wrap', 'keep a texture tileable')
      .option('--self-ensemble', 'average 8 flips and transposes: a little better, 8 times slower'),
  )
    .optionsGroup('For kernel-space and domain:')
    .option(
      '--steps <count>',
      "the length of the search (default: the recipe's own)",
      wholeNumber(1),
    )
    .option('--time-limit <seconds>', 'for each image', positiveNumber)
    .option('--preview <file>', 'an image that is replaced with the result so far')
    .option('--preview-interval <seconds>', 'between two previews (default: 5)', positiveNumber)
    .option('--seed <number>', 'picks the random start (default: 0)', wholeNumber(0))
    .option('--options <file>', "one of the original's YAML option files")
    .option(
      '--warm-up-code <file>',
      "a stored code to start from, such as the original's kernel.pth",
    )
    .optionsGroup('For kernel-space:')
    .addOption(
      new Option(
        '--prior <name>',
        "the paper's networks, or the bundled model's quick default",
      ).choices(['deep', 'sparse']),
    )
    .addOption(
      new Option('--loss <name>', "the deep prior's data term").choices(['perceptual', 'pixel']),
    )
    .option(
      '--vgg19 <file>',
      "torchvision's weights, for the perceptual loss (default: downloaded)",
    )
    .optionsGroup('For domain:')
    .option('--generator <name|file>', 'a StyleGAN or StyleGAN2 that draws such pictures')
    .option('--mapping <file>', "PULSE's mapping.pt, where the generator is its synthesis.pt")
    .addHelpText('after', EXAMPLES)
    .action(async (inputs: string[], flags: DeblurFlags) => {
      const { deblurFiles } = await import('./deblur-files.js');
      await deblurFiles(inputs, flags, tasks);
    });
