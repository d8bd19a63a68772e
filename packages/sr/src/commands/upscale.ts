import {
  Command,
  type CommandFactory,
  type ImageTaskFlags,
  positiveNumber,
  wholeNumber,
  withImageTaskFlags,
} from '@limpid/core/command-kit';

export interface UpscaleFlags extends ImageTaskFlags {
  readonly scale?: number;
  readonly tile?: number;
  readonly wrap?: boolean;
  readonly selfEnsemble?: boolean;
}

export const upscaleCommand: CommandFactory = ({ tasks }) =>
  withImageTaskFlags(
    new Command('upscale')
      .description('enlarge images')
      .argument('<inputs...>', 'image files, folders or quoted globs')
      .option(
        '-o, --output <path>',
        'a file or a folder (default: beside the input, as photo-x4.jpg)',
      )
      .option(
        '-s, --scale <factor>',
        "any factor above zero (default: the model's own)",
        positiveNumber,
      )
      .option(
        '--tile <pixels>',
        'the side of a tile, or 0 for none (default: automatic)',
        wholeNumber(0),
      )
      .option('--wrap', 'keep a texture tileable')
      .option('--self-ensemble', 'average 8 flips and transposes: a little better, 8 times slower'),
  ).action(async (inputs: string[], flags: UpscaleFlags) => {
    const { upscaleFiles } = await import('./upscale-files.js');
    await upscaleFiles(inputs, flags, tasks);
  });
