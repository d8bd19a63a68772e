import {
  Command,
  type CommandFactory,
  type ImageTaskFlags,
  positiveNumber,
  withImageTaskFlags,
} from '@limpid/core/command-kit';

export interface RestoreFacesFlags extends ImageTaskFlags {
  readonly landmarks?: string;
  readonly dictionary?: string;
  readonly scale: number;
  readonly backgroundModel?: string;
}

export const restoreFacesCommand: CommandFactory = () =>
  withImageTaskFlags(
    new Command('restore-faces')
      .description('restore the faces in photos, with DFDNet')
      .argument('<inputs...>', 'image files, folders or quoted globs')
      .option(
        '-o, --output <path>',
        'a file or a folder (default: beside the input, as photo-restored.jpg)',
      )
      .option(
        '--landmarks <path>',
        '68 points a face in a .json, .pts or .txt file, or a folder of them (default: detect)',
      )
      .option('--dictionary <name|file>', "DFDNet's dictionary (default: dfdnet-dictionary)")
      .option('-s, --scale <factor>', 'enlarge the photo as well', positiveNumber, 1)
      .option(
        '--background-model <name|file>',
        'an upscaling model for the rest of the photo (default with --scale: a bundled one)',
      ),
  ).action(async (inputs: string[], flags: RestoreFacesFlags) => {
    const { restoreFacesInFiles } = await import('./restore-faces-files.js');
    await restoreFacesInFiles(inputs, flags);
  });
