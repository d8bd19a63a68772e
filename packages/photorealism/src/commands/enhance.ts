import {
  Command,
  type CommandFactory,
  type ImageTaskFlags,
  wholeNumber,
  withImageTaskFlags,
} from '@limpid/core/command-kit';

export interface EnhanceFlags extends ImageTaskFlags {
  readonly gbuffers?: string;
  readonly labels?: string;
  readonly tile?: number;
}

const EXAMPLES = `
Examples:
  limpid photorealism enhance rendered.txt -o enhanced/ --model latest.safetensors
  limpid photorealism enhance frames/ --gbuffers gbuffers/ --labels labels/ -o enhanced/ --model latest.safetensors`;

export const enhanceCommand: CommandFactory = ({ tasks }) =>
  withImageTaskFlags(
    new Command('enhance')
      .description('give rendered frames the look that a generator was trained for')
      .argument('<inputs...>', 'file lists (.txt or .csv), or pictures, folders and quoted globs')
      .option(
        '-o, --output <path>',
        'a file or a folder (default: beside the input, as 0001-enhanced.png)',
      )
      .option('--gbuffers <path>', "for pictures: a folder with each one's NAME.npz, or one file")
      .option('--labels <path>', "for pictures: a folder with each one's NAME.png, or one file")
      .option(
        '--tile <pixels>',
        'the side of a tile, or 0 for none (default: none up to 1024 × 576)',
        wholeNumber(0),
      ),
  )
    .addHelpText('after', EXAMPLES)
    .action(async (inputs: string[], flags: EnhanceFlags) => {
      const { enhanceFiles } = await import('./enhance-files.js');
      await enhanceFiles(inputs, flags, tasks);
    });
