import {
  Command,
  type CommandFactory,
  type ImageTaskFlags,
  wholeNumber,
  withImageTaskFlags,
} from '@limpid/core/command-kit';

export interface TranslateFlags extends ImageTaskFlags {
  readonly to?: string;
  readonly size?: number;
  readonly seed?: number;
  readonly tile?: number;
}

export const translateCommand: CommandFactory = ({ tasks }) =>
  withImageTaskFlags(
    new Command('translate')
      .description('turn images of one kind into another, with Pix2Pix or CycleGAN')
      .argument('<inputs...>', 'image files, folders or quoted globs')
      .option(
        '-o, --output <path>',
        'a file or a folder (default: beside the input, as horse-zebra.jpg)',
      )
      .option('--to <domain>', "the kind of image to make (default: the model's own)")
      .option(
        '--size <pixels>',
        'scale each image to this shorter side first (default: keep its size)',
        wholeNumber(1),
      )
      .option('--seed <number>', "picks Pix2Pix's dropout (default: 0)", wholeNumber(0))
      .option(
        '--tile <pixels>',
        'the side of a tile, or 0 for none (default: automatic)',
        wholeNumber(0),
      ),
  ).action(async (inputs: string[], flags: TranslateFlags) => {
    const { translateFiles } = await import('./translate-files.js');
    await translateFiles(inputs, flags, tasks);
  });
