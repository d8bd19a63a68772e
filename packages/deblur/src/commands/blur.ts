import {
  Command,
  type CommandFactory,
  type ImageTaskFlags,
  InvalidArgumentError,
  positiveNumber,
  type TaskFlags,
  wholeNumber,
  withImageTaskFlags,
  withTaskFlags,
} from '@limpid/core/command-kit';

import { synthesizeCommand } from './blur-synthesize.js';

export interface BlurFlags extends TaskFlags {
  readonly options?: string;
}

export interface TransferFlags extends BlurFlags, ImageTaskFlags {
  readonly sharp: string;
  readonly blurry: string;
}

export interface SampleFlags extends BlurFlags {
  readonly output: string;
  readonly count: number;
  readonly seed: number;
  readonly spread?: number;
}

export interface AugmentFlags extends BlurFlags {
  readonly sharp: string;
  readonly blurry: string;
  readonly targets: string;
  readonly output: string;
  readonly count: number;
  readonly size?: { width: number; height: number };
  readonly seed: number;
}

const OPTION_FILE = ['--options <file>', "one of the original's YAML option files"] as const;

const transferCommand: CommandFactory = ({ tasks }) =>
  withImageTaskFlags(
    new Command('transfer')
      .description("move a pair's blur to other pictures")
      .argument('<inputs...>', 'sharp image files, folders or quoted globs')
      .requiredOption('--sharp <file>', "the pair's sharp picture")
      .requiredOption('--blurry <file>', "the pair's blurry picture, aligned with it")
      .option(
        '-o, --output <path>',
        'a file or a folder (default: beside the input, as photo-blurred.jpg)',
      )
      .option(...OPTION_FILE),
  )
    .addHelpText(
      'after',
      '\nExample:\n  limpid blur transfer photo.jpg --sharp still.png --blurry shaken.png -o out.jpg',
    )
    .action(async (inputs: string[], flags: TransferFlags) => {
      const { transferFiles } = await import('./blur-files.js');
      await transferFiles(inputs, flags, tasks);
    });

const sampleCommand: CommandFactory = ({ tasks }) =>
  withTaskFlags(
    new Command('sample')
      .description('blur a picture with new blurs, drawn from the kernel space')
      .argument('<input>', 'a sharp image file')
      .requiredOption('-o, --output <folder>', 'gets blur000.png, blur001.png and so on')
      .option('-n, --count <number>', 'how many blurs', wholeNumber(1, 1_000_000), 1)
      .option('--seed <number>', 'picks the blurs', wholeNumber(0), 0)
      .option('--spread <deviation>', 'higher gives rarer blurs (default: 1.2)', positiveNumber)
      .option(...OPTION_FILE),
  )
    .addHelpText('after', '\nExample:\n  limpid blur sample photo.jpg -o blurs --count 10')
    .action(async (input: string, flags: SampleFlags) => {
      const { sampleFiles } = await import('./blur-files.js');
      await sampleFiles(input, flags, tasks);
    });

const augmentCommand: CommandFactory = ({ tasks }) =>
  withTaskFlags(
    new Command('augment')
      .description('build a training set, by moving the blurs of some pairs onto other pictures')
      .requiredOption('--sharp <folder|lmdb>', "the pairs' sharp pictures")
      .requiredOption('--blurry <folder|lmdb>', 'their blurry partners, under the same names')
      .requiredOption('--targets <folder|lmdb>', 'the sharp pictures that receive the blurs')
      .requiredOption('-o, --output <folder>', 'gets the trees sharp/ and blur/')
      .requiredOption('-n, --count <number>', 'how many pairs', wholeNumber(1))
      .option('--size <side|WxH>', 'of the crops (default: 256)', parseSize)
      .option('--seed <number>', 'picks the pictures, crops and codes', wholeNumber(0), 0)
      .option(...OPTION_FILE),
  )
    .addHelpText(
      'after',
      '\nExample:\n  limpid blur augment --sharp pairs/sharp --blurry pairs/blur --targets photos -o more -n 1000',
    )
    .action(async (flags: AugmentFlags) => {
      const { augmentFiles } = await import('./blur-files.js');
      await augmentFiles(flags, tasks);
    });

const SUBCOMMANDS = [transferCommand, sampleCommand, augmentCommand, synthesizeCommand];

export const blurCommand: CommandFactory = (context) => {
  const command = new Command('blur')
    .description('move, sample and collect camera blurs')
    .addHelpText('after', '\nExample:\n  limpid blur sample photo.jpg -o blurs --count 10');
  SUBCOMMANDS.forEach((declare) => command.addCommand(declare(context)));
  return command;
};

function parseSize(text: string): { width: number; height: number } {
  const [, width, height = width] = /^([1-9]\d{0,4})(?:[x×]([1-9]\d{0,4}))?$/i.exec(text) ?? [];
  if (width === undefined) {
    throw new InvalidArgumentError('Expected a side, such as 256, or a size, such as 320x240.');
  }
  return { width: Number(width), height: Number(height) };
}
