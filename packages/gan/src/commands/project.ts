import {
  Command,
  type CommandFactory,
  type ImageTaskFlags,
  Option,
  positiveNumber,
  wholeNumber,
  withTaskFlags,
} from '@limpid/core/command-kit';

export interface ProjectFlags extends Omit<ImageTaskFlags, 'stripMetadata'> {
  readonly space: 'w' | 'w+';
  readonly loss: 'lpips' | 'pixel';
  readonly vgg16?: string;
  readonly steps?: number;
  readonly learningRate?: number;
  readonly seed?: number;
  readonly class?: number;
}

export const projectCommand: CommandFactory = ({ tasks }) =>
  withTaskFlags(
    new Command('project')
      .description("find an image's latent in a StyleGAN, and save it beside its picture")
      .argument('<inputs...>', 'image files, folders or quoted globs')
      .option(
        '-o, --output <path>',
        'a file or a folder (default: face-projected.png and face-projected.png.latent)',
      )
      .addOption(
        new Option('--space <name>', 'one latent for all layers, or one for each')
          .choices(['w', 'w+'])
          .default('w'),
      )
      .addOption(
        new Option('--loss <name>', "lpips needs VGG16's weights, and pixel needs none")
          .choices(['lpips', 'pixel'])
          .default('lpips'),
      )
      .option('--vgg16 <file>', "torchvision's weights for lpips (default: downloaded)")
      .option('--steps <count>', 'of gradient descent (default: 1000)', wholeNumber(1))
      .option('--learning-rate <rate>', 'at its highest (default: 0.1)', positiveNumber)
      .option('--seed <number>', 'picks the noise of the search (default: 0)', wholeNumber(0))
      .option('--class <number>', "start from this class's mean latent", wholeNumber(0))
      .option('--format <name>', "of the picture (default: the input's)")
      .option('--quality <1-100>', 'for jpeg, webp and avif', wholeNumber(1, 100)),
  ).action(async (inputs: string[], flags: ProjectFlags) => {
    const { projectFiles } = await import('./project-files.js');
    await projectFiles(inputs, flags, tasks);
  });
