import { Command, type CommandFactory, Option, withJsonFlag } from '../command-kit/index.js';
import type { ConvertFlags } from './convert-run.js';

export const convertCommand: CommandFactory = () =>
  withJsonFlag(new Command('convert'))
    .description("rewrite a network's weights as safetensors or .pth")
    .argument('<in>', 'a .pth or .safetensors file, as a path or URI')
    .argument('<out>', 'the new file, whose extension chooses the format')
    .option('--within <key>', 'take the weights under this key (default: the averaged ones)')
    .addOption(new Option('--all', 'keep every tensor, under its dotted path').conflicts('within'))
    .option('--under <key>', 'put the weights under this key, such as params for BasicSR')
    .option(
      '--config <yaml>',
      'record the network, as in "{type: SRVGGNetCompact, act_type: relu}"',
    )
    .option('--overwrite', 'replace the output if it exists')
    .action(async (input: string, output: string, flags: ConvertFlags) => {
      const { convert } = await import('./convert-run.js');
      await convert(input, output, flags);
    });
