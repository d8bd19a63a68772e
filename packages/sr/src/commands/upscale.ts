import {
  Command,
  type CommandFactory,
  positiveNumber,
  type TaskFlags,
  wholeNumber,
  withTaskFlags,
} from '@limpid/core/command-kit';

export interface UpscaleFlags extends TaskFlags {
  readonly output?: string;
  readonly scale?: number;
  readonly tile?: number;
  readonly wrap?: boolean;
  readonly format?: string;
  readonly quality?: number;
  readonly stripMetadata?: boolean;
}

export const upscaleCommand: CommandFactory = () =>
  withTaskFlags(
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
      .option(
        '--format <name>',
        "png, jpeg, webp, avif, tiff, gif, bmp or ppm (default: the input's)",
      )
      .option('--quality <1-100>', 'for jpeg, webp and avif', wholeNumber(1, 100))
      .option('--strip-metadata', 'leave out EXIF, with its camera, date and place'),
  ).action(async (inputs: string[], flags: UpscaleFlags) => {
    const { upscaleFiles } = await import('./upscale-files.js');
    await upscaleFiles(inputs, flags);
  });
